package doctor

import (
	"context"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/finding"
)

// places names the on-premise tenants that are geolocated. An upgrade leaves them so, and nothing says whether they consented.
func (e *exam) places(ctx context.Context) (findings []finding.Finding, _ error) {
	if e.cfg.GeoIPFile == "" {
		return nil, nil
	}
	codes, err := e.db.Organizacion.Query().
		Where(organizacion.TipoInstalacionEQ(organizacion.TipoInstalacionOnpremise), organizacion.Geolocalizacion(true)).
		Order(organizacion.ByID()).Select(organizacion.FieldCodigo).Strings(ctx)
	for _, code := range codes {
		findings = append(findings, advice("the on-premise tenant "+code+" is geolocated, which tells where it is",
			"unless it has consented, run `authctl tenants update "+code+" --geolocation=false`"))
	}
	return findings, err
}
