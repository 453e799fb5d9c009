package pages

import (
	"fmt"
	"html/template"
	"image/color"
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
	// Sealed comes back with the form, to show the same secret again after a wrong code.
	Sealed string
}

const enrolmentField = "enrolment"

var scanView = NewView[scanPage](files, "templates/mfa_scan.html")

func (p *Page) showScan(enrolment mfa.Enrolment, action string) error {
	page, err := p.newScanPage(enrolment, action)
	if err != nil {
		return err
	}
	return scanView.Show(p, page)
}

func (p *Page) scanAgain(refusal error) error {
	secret, address, found := strings.Cut(p.Site.unseal(enrolmentField, p.Form(enrolmentField)), " ")
	if !found {
		return refusal
	}
	page, err := p.newScanPage(mfa.Enrolment{Secret: secret, URL: address}, withNext(p.Gin.FullPath(), p.Next()))
	if err != nil {
		return err
	}
	return scanView.Refuse(p, refusal, page)
}

func (p *Page) newScanPage(enrolment mfa.Enrolment, action string) (scanPage, error) {
	var groups []string
	for group := range slices.Chunk([]byte(enrolment.Secret), 4) {
		groups = append(groups, string(group))
	}
	drawing, err := drawQR(enrolment.URL)
	return scanPage{
		Action: action, Secret: strings.Join(groups, " "), QR: drawing,
		AppURL: template.URL(enrolment.URL), //nolint:gosec // the service's own otpauth: address
		Sealed: p.Site.seal(enrolmentField, enrolment.Secret+" "+enrolment.URL),
	}, err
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
