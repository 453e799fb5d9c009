package policy

import (
	"context"
	"strings"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
)

// Tenant finds the tenant that a request means: the one with this code, or else
// the one with this subdomain, or else the first. An unknown code is refused, since
// falling back would put someone in the wrong tenant.
func Tenant(ctx context.Context, db *ent.Client, code, subdomain string) (*ent.Organizacion, error) {
	if code = strings.ToLower(strings.TrimSpace(code)); code != "" {
		found, err := db.Organizacion.Query().Where(organizacion.Codigo(text.Clean(code, 100))).Only(ctx)
		if ent.IsNotFound(err) {
			return nil, UnknownTenant()
		}
		return found, err
	}
	if subdomain != "" {
		found, err := db.Organizacion.Query().Where(organizacion.Subdominio(subdomain)).Only(ctx)
		if !ent.IsNotFound(err) {
			return found, err
		}
	}
	return db.Organizacion.Get(ctx, database.FirstTenant)
}

// UnknownTenant is the refusal for a tenant code that names none, or none within the caller's sight.
func UnknownTenant() *fault.Error {
	return fault.Invalid(fault.Malformed("organizacion", i18n.T("No existe esa organización", "There is no such tenant")))
}
