package oauth

import (
	"fmt"
	"net/http"

	"github.com/portero-auth/portero/internal/transport/pages"
)

var (
	deviceView = pages.NewView[struct{}](files, "templates/device.html")
	// deviceDoneView is told whether the device was let in.
	deviceDoneView = pages.NewView[bool](files, "templates/device_done.html")
)

// showDevice skips the form when a QR code has brought the code along. The person is still shown it, and asked.
func showDevice(p *pages.Page) error {
	if code := p.Query("user_code"); code != "" {
		return claimDevice(p, code)
	}
	return deviceView.Show(p, struct{}{})
}

func claimDevice(p *pages.Page, code string) error {
	request, err := p.Site.OIDC.Claim(p.Context(), p.Actor(), code)
	if err != nil {
		return deviceView.Refuse(p, err, struct{}{})
	}
	return p.Redirect(pages.ContinueURL(request))
}

// showQR looks nothing up, so it tells a guesser nothing.
func showQR(p *pages.Page) error {
	address := p.Site.OIDC.DeviceURL(p.Query("user_code"))
	if address == "" {
		return pages.NotFound()
	}
	code, err := pages.DrawQR(address)
	if err != nil {
		return err
	}
	const picture = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]d %[1]d" shape-rendering="crispEdges">` +
		`<rect width="%[1]d" height="%[1]d" fill="#fff"/><path d="%[2]s"/></svg>`
	p.Gin.Data(http.StatusOK, "image/svg+xml", fmt.Appendf(nil, picture, code.Size, code.Path))
	return nil
}
