package pages

import (
	"fmt"
	"html/template"
	"image/color"
	"path"
	"slices"
	"strings"

	"github.com/boombuler/barcode/qr"

	"github.com/portero-auth/portero/internal/usecase/mfa"
)

// scanPage shows a new secret and asks for its first code.
type scanPage struct {
	Action string
	// Secret is in groups of four, for typing.
	Secret string
	AppURL template.URL
	QR     qrCode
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
	return p.Redirect(withNext(p.Gin.FullPath()+"/confirm", p.Next()))
}

// showScan shows this browser's newest secret, with the refusal of a code if there is one.
func (p *Page) showScan(holder string, refusal error) error {
	enrolment, found := keptEnrolment.get(p, holder)
	if !found {
		return p.Redirect(withNext(path.Dir(p.Gin.FullPath()), p.Next()))
	}
	drawing, err := drawQR(enrolment.URL)
	if err != nil {
		return err
	}
	var groups []string
	for group := range slices.Chunk([]byte(enrolment.Secret), 4) {
		groups = append(groups, string(group))
	}
	page := scanPage{
		Action: withNext(p.Gin.FullPath(), p.Next()), Secret: strings.Join(groups, " "), QR: drawing,
		AppURL: template.URL(enrolment.URL), //nolint:gosec // the service's own otpauth: address
	}
	if refusal != nil {
		return scanView.Refuse(p, refusal, page)
	}
	return scanView.Show(p, page)
}

// qrCode is an SVG path on a square of Size modules. Drawn in the page, the secret needs no address of its own.
type qrCode struct {
	Size int
	Path string
}

// quietZone is the blank margin that scanners need, in modules.
const quietZone = 4

func drawQR(content string) (qrCode, error) {
	code, err := qr.Encode(content, qr.M, qr.Auto)
	if err != nil {
		return qrCode{}, fmt.Errorf("make the QR code: %w", err)
	}
	var path strings.Builder
	side := code.Bounds().Dx()
	for y := range side {
		for x := range side {
			if color.GrayModel.Convert(code.At(x, y)) == (color.Gray{}) {
				fmt.Fprintf(&path, "M%d %dh1v1h-1z", x+quietZone, y+quietZone)
			}
		}
	}
	return qrCode{Size: side + 2*quietZone, Path: path.String()}, nil
}
