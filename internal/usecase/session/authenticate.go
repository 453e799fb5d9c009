package session

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/schema"
)

// Identity is who a live session belongs to, as the database says now.
type Identity struct {
	Account       uuid.UUID  `json:"account_id"`
	Email         string     `json:"email"`
	UserType      string     `json:"user_type" enum:"CLIENTE,EMPLEADO"`
	User          uuid.UUID  `json:"user_id"`
	EmailVerified bool       `json:"email_verificado"`
	LastLogin     *time.Time `json:"ultimo_login"`
	Tenant        int        `json:"tenant_id"`
	Username      *string    `json:"nombre_usuario"`
	SecondFactor  bool       `json:"mfa_activo"`
	Session       uuid.UUID  `json:"session_id"`

	Ceiling *schema.Techo `json:"-"`
}

// Authenticate checks a person's access token and that its session is still live.
func (s *Service) Authenticate(ctx context.Context, accessToken string) (Identity, token.Access, error) {
	claims, err := s.Keys.Verify(ctx, accessToken)
	if err != nil {
		return Identity{}, token.Access{}, err
	}
	identity, err := s.Identify(ctx, claims)
	return identity, claims, err
}

// Identify is Authenticate for a token that has been verified. A machine's names no session that is live.
func (s *Service) Identify(ctx context.Context, claims token.Access) (Identity, error) {
	row, err := s.Rows.ByID(ctx, claims.Session)
	if err != nil {
		return Identity{}, err
	}
	return s.Vet(ctx, row, claims.App)
}

// Resume is Authenticate for Portero's own pages, whose cookie holds the session's
// refresh token. They never rotate it, so such a session is not extended by use.
func (s *Service) Resume(ctx context.Context, refreshToken string) (Identity, error) {
	row, err := s.Rows.ByHash(ctx, token.Hash(refreshToken))
	if err != nil {
		return Identity{}, err
	}
	return s.Vet(ctx, row, uuid.Nil)
}

// Vet says whose a session is, if it is live and belongs to this app, or with uuid.Nil to none. The row is one of Rows, or nil.
func (s *Service) Vet(ctx context.Context, row *ent.SesionUsuario, app uuid.UUID) (Identity, error) {
	if _, err := s.Entitle(ctx, row, app, ""); err != nil {
		return Identity{}, err
	}
	account := row.Edges.Cuenta
	return Identity{
		Account: account.ID, Email: account.Email, UserType: string(account.TipoUsuario), User: person.UserID(account),
		EmailVerified: account.EmailVerificado, LastLogin: account.UltimoLogin, Tenant: account.OrganizacionID,
		Username: text.OrNil(account.NombreUsuario), SecondFactor: account.MfaActivo, Session: row.ID,
		Ceiling: row.Techo,
	}, nil
}

// Entitle judges a session as Vet does, and returns the roles that a scope shows, as they are now.
func (s *Service) Entitle(ctx context.Context, row *ent.SesionUsuario, app uuid.UUID, granted scope.Set) (token.Entitlements, error) {
	now := s.Clock.Now()
	if !isLive(row, now) || appOf(row) != app || person.Disabled(row.Edges.Cuenta) {
		return token.Entitlements{}, fault.New(fault.SessionInvalid)
	}
	account := row.Edges.Cuenta
	if policy.Suspended(account.Edges.Organizacion.EstadoSuscripcion) {
		return token.Entitlements{}, policy.TenantSuspended()
	}
	return entitlements(ctx, s.DB.Client, account, row, granted, now)
}

// entitlements refuses a session whose account has outgrown its ceiling. Without one, and without the roles scope, it reads nothing.
func entitlements(
	ctx context.Context, db *ent.Client, account *ent.CuentaUsuario, row *ent.SesionUsuario, granted scope.Set, now time.Time,
) (token.Entitlements, error) {
	if !granted.Has(scope.Roles) {
		return token.Entitlements{}, access.CheckCeiling(ctx, db, account, row.Techo, now)
	}
	authority, err := access.Under(ctx, db, account, row.Techo, now)
	return authority.Entitlements(), err
}
