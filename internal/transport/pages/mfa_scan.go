package pages

import (
	"html/template"
	"path"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/usecase/mfa"
)

// scanPage shows a new secret and asks for its first code.
type scanPage struct {
	Action string
	// Secret is in groups of four, for typing.
	Secret string
	AppURL template.URL
	QR     QRCode
}

// keptEnrolment is the secret that awaits its first code. A phone often reloads the page
// when its owner comes back from the authenticator app, and must then show the same one.
var keptEnrolment = kept[mfa.Enrolment]{cookie: "portero_enrolment", lifetime: mfa.EnrolmentLifetime}

var scanView = NewView[scanPage](files, "templates/mfa_scan.html")

// toScan leads to the page that shows a new secret.
func (p *Page) toScan(holder string, enrolment mfa.Enrolment) error {
	if err := keptEnrolment.put(p, holder, enrolment); err != nil {
		return err
	}
	return p.Redirect(p.withNext(p.Gin.FullPath()+"/confirm", p.Next()))
}

// showScan shows this browser's newest secret, with the refusal of a code if there is one.
func (p *Page) showScan(holder string, refusal error) error {
	enrolment, found := keptEnrolment.get(p, holder)
	if !found {
		return p.Redirect(p.withNext(path.Dir(p.Gin.FullPath()), p.Next()))
	}
	drawing, err := DrawQR(enrolment.URL)
	if err != nil {
		return err
	}
	var groups []string
	for group := range slices.Chunk([]byte(enrolment.Secret), 4) {
		groups = append(groups, string(group))
	}
	page := scanPage{
		Action: p.withNext(p.Gin.FullPath(), p.Next()), Secret: strings.Join(groups, " "), QR: drawing,
		AppURL: template.URL(enrolment.URL), //nolint:gosec // the service's own otpauth: address
	}
	if refusal != nil {
		return scanView.Refuse(p, refusal, page)
	}
	return scanView.Show(p, page)
}
