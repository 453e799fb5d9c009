package pages

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/usecase/passkey"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const newPasskeyPath = "/account/passkeys/new"

var (
	passkeysSectionView = NewView[[]passkey.Passkey](files, "templates/passkeys_section.html")
	newPasskeyView      = NewView[newPasskeyPage](files, "templates/passkey_new.html", "templates/passkey_parts.html")
	passkeyView         = NewView[passkey.Passkey](files, "templates/passkey.html")
)

func (s *Site) mountPasskeys() {
	s.Public("POST /login/passkey", s.loginWithPasskey)
	s.Public("POST /login/mfa/passkey", s.passkeyAsSecondStep)

	s.Private("GET "+newPasskeyPath, func(p *Page) error { return s.showNewPasskey(p, nil) })
	s.Private("POST "+newPasskeyPath, s.addPasskey)
	s.Private("GET /account/passkey/:passkey_id", onPasskey(showPasskey))
	s.Private("POST /account/passkey/:passkey_id", onPasskey(renamePasskey))
	s.Private("POST /account/passkey/:passkey_id/remove", onPasskey(removePasskey))
	s.AccountSections = append(s.AccountSections, passkeysPanel)
}

// PasskeyPlace tells a page's script where passkeys work, and its reader where to go if that is not here.
type PasskeyPlace struct {
	Domain string
	Here   bool
	// Elsewhere is this page at the service's own address.
	Elsewhere string
}

// Passkeys is for the "passkey-trouble" template.
func (f *Frame) Passkeys() PasskeyPlace {
	party := f.page.Site.Passkeys.Party
	place := PasskeyPlace{Domain: party.Domain, Here: party.Covers(f.page.info.Host)}
	if party.Covers(party.Home.Host) {
		place.Elsewhere = party.Home.String() + cmp.Or(f.ReloadURL(), f.page.Gin.Request.URL.RequestURI())
	}
	return place
}

func passkeysPanel(p *Page) (Section, error) {
	found, err := p.Site.Passkeys.List(p.Context(), p.Actor(), p.Identity.Account)
	if err != nil {
		return "", err
	}
	return passkeysSectionView.Section(p, found)
}

func (s *Site) loginWithPasskey(p *Page) error {
	p.ReloadAt(p.onward("/login"))
	tokens, err := s.Passkeys.Login(p.Context(), p.Actor(), passkey.Attempt{Answer: []byte(p.Form("credential"))})
	return s.continueOrRefuseLogin(p, tokens, err)
}

func (s *Site) passkeyAsSecondStep(p *Page) error {
	p.ReloadAt(p.onward("/login/mfa"))
	return s.secondStep(p, func(mfaToken string) (session.Tokens, error) {
		return s.Passkeys.Login(p.Context(), p.Actor(), passkey.Attempt{Answer: []byte(p.Form("credential")), MFAToken: mfaToken})
	})
}

type newPasskeyPage struct {
	// Options are for the script, as JSON. Without them no passkey can be added.
	Options string
	// Later is set when the passkey is being offered, and is where the person was going.
	Later string
}

func (s *Site) showNewPasskey(p *Page, refusal error) error {
	page := newPasskeyPage{Later: p.Next()}
	options, err := s.Passkeys.BeginAdding(p.Context(), p.Actor())
	if session.IsStale(err) && page.Later != "" {
		return p.Redirect(page.Later) // an offer is not worth signing in again for
	}
	if session.IsStale(err) {
		return p.signInAgain(err, newPasskeyPath)
	}
	if err == nil {
		encoded, _ := json.Marshal(options) // it holds only text and numbers
		page.Options = string(encoded)
	}
	if refusal = cmp.Or(refusal, err); refusal != nil {
		return newPasskeyView.Refuse(p, refusal, page)
	}
	return newPasskeyView.Show(p, page)
}

func (s *Site) addPasskey(p *Page) error {
	if _, err := s.Passkeys.Add(p.Context(), p.Actor(), p.Form("nombre"), []byte(p.Form("credential"))); err != nil {
		return s.showNewPasskey(p, err)
	}
	if !strings.HasPrefix(p.Next(), ContinuePath) { // an app's page would not show it
		p.Notify(p.T("Llave de acceso agregada.", "Passkey added."))
	}
	return p.Redirect(cmp.Or(p.Next(), "/account"))
}

// onPasskey makes a handler for the passkey that the path names.
func onPasskey(handle func(*Page, passkey.Passkey) error) Handler {
	return func(p *Page) error {
		found, err := p.Site.Passkeys.List(p.Context(), p.Actor(), p.Identity.Account)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(found, func(each passkey.Passkey) bool { return each.ID.String() == p.Gin.Param("passkey_id") })
		if at < 0 {
			p.Warn(p.T("Esa llave de acceso ya no existe.", "That passkey no longer exists."))
			return p.Redirect("/account")
		}
		if err = p.Site.Passkeys.MayChange(p.Context(), p.Actor()); err == nil {
			err = handle(p, found[at])
		}
		return p.signInAgain(err, "/account/passkey/"+found[at].ID.String())
	}
}

func showPasskey(p *Page, key passkey.Passkey) error { return passkeyView.Show(p, key) }

func renamePasskey(p *Page, key passkey.Passkey) error {
	if _, err := p.Site.Passkeys.Rename(p.Context(), p.Actor(), key.ID, p.Form("nombre")); err != nil {
		return passkeyView.Refuse(p, err, key)
	}
	p.Notify(p.T("Nombre guardado.", "Name saved."))
	return p.Redirect("/account")
}

func removePasskey(p *Page, key passkey.Passkey) error {
	if err := p.Site.Passkeys.Remove(p.Context(), p.Actor(), key.ID); err != nil {
		p.ReloadAt("/account/passkey/" + key.ID.String())
		return passkeyView.Refuse(p, err, key)
	}
	p.Notify(p.T("Llave de acceso quitada. Bórrela también de su dispositivo.", "Passkey removed. Delete it from your device too."))
	return p.Redirect("/account")
}
