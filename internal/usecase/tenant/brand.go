package tenant

import (
	"context"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logo"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/brand"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Branding is a tenant's look, as staff set it. What is not set is empty.
type Branding struct {
	LogoPath   string `json:"ruta_logo" doc:"Below AUTH_PUBLIC_URL."`
	Color      string `json:"color"`
	TimeZone   string `json:"zona_horaria"`
	Language   string `json:"idioma"`
	HomeURL    string `json:"url_inicio"`
	Support    string `json:"contacto_soporte"`
	TermsURL   string `json:"url_terminos"`
	PrivacyURL string `json:"url_privacidad"`
}

func brandingOf(row *ent.Organizacion) Branding {
	b := brand.Of(row)
	return Branding{
		LogoPath: b.LogoPath(), Color: b.Color, TimeZone: b.Zone, Language: string(b.Lang),
		HomeURL: b.Home, Support: b.Support, TermsURL: b.Terms, PrivacyURL: b.Privacy,
	}
}

// Clues are what a request says of its tenant, the strongest first.
type Clues struct {
	ID int
	// Link is a mailed token, spent or not.
	Link            string
	Code, Subdomain string
}

// Brand is public, as the sign-in page is. With no clue it is the first tenant's.
func (s *Service) Brand(ctx context.Context, clues Clues) (brand.Brand, error) {
	if clues.ID != 0 {
		row, err := s.DB.Organizacion.Get(ctx, clues.ID)
		return brand.Of(row), err
	}
	if token.WellFormed(clues.Link) {
		row, err := s.tenantOfLink(ctx, clues.Link)
		if !ent.IsNotFound(err) {
			return brand.Of(row), err
		}
	}
	row, err := policy.Tenant(ctx, s.DB.Client, clues.Code, clues.Subdomain)
	return brand.Of(row), err
}

func (s *Service) tenantOfLink(ctx context.Context, plain string) (*ent.Organizacion, error) {
	link, err := s.DB.TokenRecuperacion.Query().Where(tokenrecuperacion.TokenHash(token.Hash(plain))).First(ctx)
	if err != nil {
		return nil, err
	}
	return s.DB.CuentaUsuario.Query().Where(cuentausuario.ID(link.CuentaUsuarioID)).QueryOrganizacion().Only(ctx)
}

// Picture is a tenant's logo.
type Picture struct {
	MediaType, Hash string
	Content         []byte
}

// Logo is public. It is empty for a tenant that has none, and for a code that names no tenant.
func (s *Service) Logo(ctx context.Context, code string) (Picture, error) {
	owner, err := policy.Tenant(ctx, s.DB.Client, code, "")
	if fault.Is(err, fault.ValidationFailed) {
		return Picture{}, nil
	}
	if err != nil {
		return Picture{}, err
	}
	row, err := s.DB.Logo.Query().Where(logo.OrganizacionID(owner.ID)).Only(ctx)
	if err != nil {
		return Picture{}, ent.MaskNotFound(err)
	}
	return Picture{MediaType: row.Tipo, Hash: owner.LogoHuella, Content: row.Contenido}, nil
}
