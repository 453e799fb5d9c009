package doctor

import (
	"context"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/finding"
)

const trustTheProxy = "add the proxy's address to AUTH_TRUSTED_PROXIES, and have it send the three headers in docs/running/proxies.md"

const (
	// loginsRead is few, so that the evidence goes soon after its cause.
	loginsRead = 100
	// crowd is how many different people make a pattern.
	crowd = 5
	// mostProxies is how many addresses still look like proxies, and not like an office's network.
	mostProxies = 3
)

// proxy reads the last logins. If many people came from hardly any addresses, those are not theirs.
func (e *exam) proxy(ctx context.Context) ([]finding.Finding, error) {
	logins, err := e.db.LogAutenticacion.Query().Where(
		logautenticacion.TipoEventoEQ(logautenticacion.TipoEventoLOGIN), logautenticacion.ResultadoEQ(logautenticacion.ResultadoEXITOSO),
		logautenticacion.FechaEventoGT(e.Clock.Now().AddDate(0, 0, -7)), logautenticacion.IPAddressNEQ(""),
	).Order(ent.Desc(logautenticacion.FieldFechaEvento)).Limit(loginsRead).
		Select(logautenticacion.FieldIPAddress, logautenticacion.FieldEmailIntento).All(ctx)
	if err != nil {
		return nil, err
	}
	peopleAt, people := map[string][]string{}, map[string]bool{}
	for _, login := range logins {
		if people[login.EmailIntento] = true; !slices.Contains(peopleAt[login.IPAddress], login.EmailIntento) {
			peopleAt[login.IPAddress] = append(peopleAt[login.IPAddress], login.EmailIntento)
		}
	}
	if len(people) < crowd {
		return only(fine("too few people logged in this week to judge their addresses"))
	}
	var findings []finding.Finding
	for _, shared := range slices.Sorted(maps.Keys(peopleAt)) {
		address, _ := netip.ParseAddr(shared)
		holds := func(network netip.Prefix) bool { return network.Contains(address) }
		count := len(peopleAt[shared])
		summary := fmt.Sprintf("%d of the last %d people to log in came from %s, and share its limits", count, len(people), shared)
		switch {
		case count < crowd || count*(mostProxies+1) <= len(people) || slices.ContainsFunc(e.cfg.Limits.Exempt, holds):
		case slices.ContainsFunc(e.cfg.HTTP.TrustedProxies, holds):
			findings = append(findings, advice(summary, "that proxy is trusted: have it send X-Forwarded-For"))
		default:
			findings = append(findings, advice(summary, "if it is a proxy, add it to AUTH_TRUSTED_PROXIES; if it is a shop or an office, to AUTH_RATE_LIMIT_EXEMPT"))
		}
	}
	if findings == nil {
		return only(fine("no unexpected address is shared by the last people to log in"))
	}
	return findings, nil
}
