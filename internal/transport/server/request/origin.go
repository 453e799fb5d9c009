package request

import (
	"net/http"
	"net/url"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// Origins tells a browser's request from one of these origins from a forged one.
// Requests that carry no sign of a browser pass: a forger needs the victim's browser.
type Origins struct{ protection *http.CrossOriginProtection }

// TrustOrigins trusts the service's own origin and these others.
func TrustOrigins(publicURL string, others ...string) (Origins, error) {
	origins := Origins{protection: http.NewCrossOriginProtection()}
	public, err := url.Parse(publicURL)
	if err != nil {
		return origins, err
	}
	for _, origin := range append([]string{public.Scheme + "://" + public.Host}, others...) {
		if err := origins.protection.AddTrustedOrigin(origin); err != nil {
			return origins, err
		}
	}
	return origins, nil
}

// Check returns Forbidden for a request that another site made a browser send.
func (o Origins) Check(r *http.Request) error {
	// Without Sec-Fetch-Site, the Origin is compared with the Host, which a proxy may have replaced.
	asAsked := *r
	asAsked.Host = From(r.Context()).Host
	if o.protection.Check(r) != nil && (asAsked.Host == "" || o.protection.Check(&asAsked) != nil) {
		return fault.Say(fault.Forbidden, i18n.T("Origen no permitido", "Origin not allowed"))
	}
	return nil
}
