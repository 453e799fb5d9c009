package apps

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// NewApp is a request to add an app. Whom it belongs to, and whether it keeps a secret, never change.
type NewApp struct {
	Code       string `json:"codigo" doc:"Names it in commands and in the audit log." example:"shop"`
	Tenant     string `json:"organizacion,omitempty" doc:"A tenant's code. By default the first tenant."`
	AllTenants bool   `json:"todas_las_organizaciones,omitempty"`
	Public     bool   `json:"es_publica,omitempty" doc:"It runs where it cannot keep a secret: a browser, a phone or a kiosk."`
	ThirdParty bool   `json:"de_terceros,omitempty" doc:"It is not the operator's own, so people are asked for their consent."`
	AppEdit
}

// AppEdit changes the fields that are set. A list is replaced whole.
type AppEdit struct {
	Name           *string   `json:"nombre,omitempty"`
	UserType       *string   `json:"tipo_usuario,omitempty" doc:"CLIENTE or EMPLEADO, or empty for both."`
	NoPKCE         *bool     `json:"sin_pkce,omitempty"`
	RedirectURIs   *[]string `json:"redirect_uris,omitempty"`
	PostLogoutURIs *[]string `json:"post_logout_uris,omitempty"`
	BackchannelURI *string   `json:"backchannel_logout_uri,omitempty"`
	Grants         *[]string `json:"grants,omitempty" doc:"Of authorization_code, refresh_token, client_credentials and device_code. By default the first two."`
	Scopes         *[]string `json:"scopes,omitempty" doc:"Those that it may ask for beside the standard ones."`
	Audience       *string   `json:"audiencia,omitempty"`
	Role           *string   `json:"rol,omitempty" doc:"A role's code, for its own tokens."`
}

const (
	maxName     = 100
	maxAudience = 200
	// maxScopes, with scopeForm, keeps any token within its size.
	maxScopes = 25
)

var scopeForm = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.:/-]{0,49}$`)

// draft is the row of a new app, before its edit is applied.
func (in NewApp) draft(ctx context.Context, db *ent.Client, problems *fault.Fields) (*ent.Aplicacion, error) {
	code := strings.ToLower(strings.TrimSpace(in.Code))
	text.CheckCode(problems, "codigo", code)
	if uuid.Validate(code) == nil { // an app is named by its code or by its id
		problems.Add(fault.Malformed("codigo", i18n.T("No puede tener la forma de un UUID", "Must not look like a UUID")))
	}
	row := &ent.Aplicacion{
		Codigo: code, EsPublica: in.Public, DeTerceros: in.ThirdParty,
		RedirectUris: []string{}, PostLogoutUris: []string{}, Grants: []string{AuthorizationCode, RefreshToken}, Scopes: []string{},
	}
	if in.AllTenants {
		if in.Tenant != "" {
			problems.Add(fault.Malformed("organizacion", i18n.T("Indique una organización o todas, no ambas", "Give one tenant or all of them, not both")))
		}
		return row, nil
	}
	tenant, err := policy.Tenant(ctx, db, in.Tenant, "")
	if err != nil {
		return nil, err
	}
	row.OrganizacionID, row.Edges.Organizacion = &tenant.ID, tenant
	return row, nil
}

// apply writes an edit into a row, and reports all that is wrong with the result.
func (s *Service) apply(ctx context.Context, db *ent.Client, problems fault.Fields, row *ent.Aplicacion, edit AppEdit) error {
	row.Nombre = cmp.Or(text.Optional(&problems, "nombre", *cmp.Or(edit.Name, &row.Nombre), maxName), row.Codigo)
	row.SinPkce = *cmp.Or(edit.NoPKCE, &row.SinPkce)
	row.RedirectUris = checkAddresses(&problems, "redirect_uris", *cmp.Or(edit.RedirectURIs, &row.RedirectUris), row.EsPublica)
	row.PostLogoutUris = checkAddresses(&problems, "post_logout_uris", *cmp.Or(edit.PostLogoutURIs, &row.PostLogoutUris), row.EsPublica)
	row.BackchannelLogoutURI = checkBackchannel(&problems, *cmp.Or(edit.BackchannelURI, &row.BackchannelLogoutURI))
	row.Grants = checkGrants(&problems, *cmp.Or(edit.Grants, &row.Grants))
	row.Scopes = checkScopes(&problems, *cmp.Or(edit.Scopes, &row.Scopes))
	row.Audiencia = text.Optional(&problems, "audiencia", *cmp.Or(edit.Audience, &row.Audiencia), maxAudience)
	if edit.UserType != nil {
		row.TipoUsuario = aplicacion.TipoUsuario(strings.ToUpper(strings.TrimSpace(*edit.UserType)))
		if row.TipoUsuario != "" && aplicacion.TipoUsuarioValidator(row.TipoUsuario) != nil {
			problems.Add(fault.NotOneOf("tipo_usuario", "CLIENTE", "EMPLEADO"))
		}
	}
	if edit.Role != nil {
		if err := setRole(ctx, db, &problems, row, strings.ToUpper(text.Clean(*edit.Role, maxName))); err != nil {
			return err
		}
	}
	s.checkWhole(&problems, Client{Aplicacion: row})
	return problems.Err()
}

func checkGrants(problems *fault.Fields, given []string) []string {
	grants := tidy(strings.Fields(strings.ReplaceAll(strings.Join(given, " "), DeviceGrantType, DeviceCode)))
	if slices.ContainsFunc(grants, func(grant string) bool { return !slices.Contains(Grants(), grant) }) {
		problems.Add(fault.NotOneOf("grants", Grants()...))
	}
	return grants
}

func checkScopes(problems *fault.Fields, given []string) []string {
	names := tidy(scope.Set(strings.Join(given, " ")).Without(scope.Standard).Names())
	if len(names) > maxScopes {
		problems.Add(fault.OutOfRange("scopes", 0, maxScopes))
	} else if at := slices.IndexFunc(names, func(name string) bool { return !scopeForm.MatchString(name) }); at >= 0 {
		problems.Add(fault.Malformed("scopes", i18n.T(
			"%s debe tener hasta 50 letras sin acento, números y _ . : / -", "%s must have at most 50 plain letters, digits and _ . : / -").With(text.Clean(names[at], 60))))
	}
	return names
}

func setRole(ctx context.Context, db *ent.Client, problems *fault.Fields, row *ent.Aplicacion, code string) error {
	held := *cmp.Or(row.RolID, new(0))
	row.RolID, row.Edges.Rol = nil, nil
	if code == "" {
		return nil
	}
	role, err := db.Rol.Query().
		Where(rol.CodigoRol(code), rol.Or(rol.OrganizacionIDIsNil(), rol.OrganizacionID(*cmp.Or(row.OrganizacionID, new(0))))).Only(ctx)
	if ent.IsNotFound(err) {
		problems.Add(fault.Malformed("rol", i18n.T("No existe el rol %s", "There is no role %s").With(code)))
	} else if err == nil && !role.EsActivo && role.ID != held {
		problems.Add(fault.Malformed("rol", i18n.T("El rol está inactivo", "The role is inactive")))
	} else if err == nil {
		row.RolID, row.Edges.Rol = &role.ID, role
	}
	return ent.MaskNotFound(err)
}

// checkWhole refuses settings that are each well formed, and unsafe or senseless together.
func (s *Service) checkWhole(problems *fault.Fields, app Client) {
	refuse := func(broken bool, field, spanish, english string) {
		if broken {
			problems.Add(fault.Malformed(field, i18n.T(spanish, english)))
		}
	}
	role := app.Edges.Rol
	refuse(app.EsPublica && app.SinPkce, "sin_pkce", "Una aplicación pública necesita PKCE", "A public app needs PKCE")
	refuse(app.EsPublica && app.Has(ClientCredentials), "grants",
		"client_credentials necesita un secreto, y una aplicación pública no tiene", "client_credentials needs a secret, and a public app has none")
	refuse(app.DeTerceros && (app.Allowed().Has(scope.Account) || app.Allowed().Has(scope.Admin)), "scopes",
		"account y admin son solo para aplicaciones propias", "account and admin are for the operator's own apps alone")
	refuse(app.DeTerceros && app.Audiencia == s.Audience, "audiencia",
		"Una aplicación de terceros no puede tener la de AUTH_AUDIENCE", "A third party's app cannot have that of AUTH_AUDIENCE")
	refuse(role != nil && app.DeTerceros, "rol", "Una aplicación de terceros no puede tener un rol", "A third party's app cannot have a role")
	refuse(role != nil && !app.Has(ClientCredentials), "rol", "Un rol necesita el grant client_credentials", "A role needs the grant client_credentials")
	refuse(role != nil && app.OrganizacionID == nil && role.NivelAcceso < access.SuperLevel, "rol",
		"Solo un rol de nivel 5 alcanza a todas las organizaciones", "Only a role of level 5 reaches every tenant")
}
