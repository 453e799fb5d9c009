package pages

import (
	"cmp"
	"time"
)

var (
	recoveryView = NewView[[]string](files, "templates/mfa_recovery.html")
	// keptRecoveryCodes outlast a reload, until their owner says that they are saved.
	keptRecoveryCodes = kept[[]string]{cookie: "portero_codes", lifetime: 10 * time.Minute}
)

// toRecoveryCodes leads to the page that shows new codes, and from there onward.
func (p *Page) toRecoveryCodes(holder string, codes []string, onward string) error {
	keptEnrolment.drop(p)
	if err := keptRecoveryCodes.put(p, holder, codes); err != nil {
		return err
	}
	return p.Redirect(p.withNext("/recovery-codes", onward))
}

// showRecoveryCodes is public because someone who enrols while signing in may have no session yet.
func showRecoveryCodes(p *Page) error {
	codes, found := keptRecoveryCodes.get(p, p.Cookie(stepCookie))
	if !found {
		signedIn, err := p.signedIn()
		if err != nil {
			return err
		}
		if codes, found = keptRecoveryCodes.get(p, p.refreshToken()); !found || !signedIn {
			return leaveRecoveryCodes(p)
		}
	}
	return recoveryView.Show(p, codes)
}

func leaveRecoveryCodes(p *Page) error {
	keptRecoveryCodes.drop(p)
	return p.Redirect(cmp.Or(p.Next(), "/"))
}
