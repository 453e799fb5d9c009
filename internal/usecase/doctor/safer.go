package doctor

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/base/text"
)

// saferSettings names each setting that could be safer, under its own name.
func (e *exam) saferSettings(ctx context.Context) (findings []finding.Finding, _ error) {
	for _, off := range e.cfg.SafeguardsOff() {
		findings = append(findings, named(off.Setting, advice(off.Risk, "set "+off.Setting+"="+off.Value)))
	}
	for _, risk := range risks(e.cfg) {
		if risk.runs && !e.cfg.Refused(risk.setting, "AUTH_PUBLIC_URL") {
			findings = append(findings, named(risk.setting, advice(risk.summary, risk.remedy)))
		}
	}
	if e.db != nil {
		overrides, err := e.laxTenants(ctx)
		if findings = append(findings, overrides...); err != nil {
			return findings, err
		}
	}
	if findings == nil {
		return only(fine("they are all on"))
	}
	return findings, nil
}

type risk struct {
	setting         string
	runs            bool
	summary, remedy string
}

func risks(cfg *config.Config) []risk {
	isEveryone := func(network netip.Prefix) bool { return network.Bits() == 0 }
	metricsHost, _, _ := net.SplitHostPort(cfg.MetricsAddr)
	metricsAddress, _ := netip.ParseAddr(metricsHost)
	return []risk{
		{"AUTH_ENV", !cfg.Production && !isLocal(cfg.PublicURL),
			"other machines use this installation, and development demands no HTTPS, mail server or secret", "set AUTH_ENV=production"},
		{"AUTH_PUBLIC_URL", inTheClear(cfg.PublicURL),
			"passwords cross the network unencrypted, and browsers offer no passkeys", "serve HTTPS, as docs/running/proxies.md shows"},
		{"AUTH_PASSKEY_DOMAIN", cfg.PasskeyDomain == "",
			"nobody can use a passkey, since browsers bind them to a domain name", "put a domain name in AUTH_PUBLIC_URL"},
		{"AUTH_TRUSTED_PROXIES", slices.ContainsFunc(cfg.HTTP.TrustedProxies, isEveryone),
			"every address is trusted, so a client can choose its own and escape the limits", "list only your proxies"},
		{"AUTH_RATE_LIMIT_EXEMPT", slices.ContainsFunc(cfg.Limits.Exempt, isEveryone),
			"no address is limited", "list only addresses that many of your people share"},
		{"AUTH_METRICS_ADDR", cfg.MetricsAddr != "" && (metricsHost == "" || metricsAddress.IsUnspecified()),
			"the metrics, which ask for no password, are served on every interface", "name a private address, or keep the port behind a firewall"},
		{"AUTH_WEBHOOK_URL", slices.ContainsFunc(cfg.Webhooks, func(hook config.Webhook) bool { return inTheClear(hook.URL) }),
			"events, which hold emails and addresses, cross the network unencrypted", "give each subscriber an https:// URL"},
	}
}

// laxTenants finds the overrides that undo a safeguard of the installation's.
func (e *exam) laxTenants(ctx context.Context) (findings []finding.Finding, _ error) {
	tenants, err := e.db.Organizacion.Query().Select(organizacion.FieldCodigo, organizacion.FieldPolitica).Order(organizacion.ByID()).All(ctx)
	general := e.cfg.SafeguardsOff()
	for _, tenant := range tenants {
		own := *e.cfg
		own.Policy, _ = own.Policy.With(tenant.Politica) // they were checked when they were stored
		for _, off := range own.SafeguardsOff() {
			if !slices.ContainsFunc(general, func(other config.Safeguard) bool { return other.Setting == off.Setting }) {
				findings = append(findings, named(off.Setting, advice("in the tenant "+tenant.Codigo+", "+off.Risk,
					fmt.Sprintf("run `authctl tenants update %s --policy %s=%s`", tenant.Codigo, off.Setting, off.Value))))
			}
		}
	}
	return findings, err
}

func inTheClear(address string) bool {
	return strings.HasPrefix(address, "http://") && !isLocal(address)
}

// isLocal reports whether a URL's host is this machine.
func isLocal(address string) bool {
	parsed, err := url.Parse(address)
	if err != nil {
		return true // the settings have their own complaint
	}
	host := strings.ToLower(parsed.Hostname())
	return host == "" || text.IsLocalHost(host)
}
