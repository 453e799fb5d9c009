package session

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/fault"
	"github.com/portero-auth/portero/internal/policy"
	"github.com/portero-auth/portero/internal/token"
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
}

// Authenticate checks an access token and that its session is still live.
func (s *Service) Authenticate(ctx context.Context, accessToken string) (Identity, token.Access, error) {
	claims, err := s.Keys.Verify(ctx, accessToken)
	if err != nil {
		return Identity{}, token.Access{}, err
	}
	holder, err := s.DB.SessionByID(ctx, claims.Session)
	if err != nil {
		return Identity{}, token.Access{}, err
	}
	identity, err := s.identify(holder)
	return identity, claims, err
}

// Resume is Authenticate for Portero's own pages, whose cookie holds the session's
// refresh token. They never rotate it, so such a session is not extended by use.
func (s *Service) Resume(ctx context.Context, refreshToken string) (Identity, error) {
	holder, err := s.DB.SessionByHash(ctx, token.Hash(refreshToken))
	if err != nil {
		return Identity{}, err
	}
	return s.identify(holder)
}

func (s *Service) identify(holder *database.SessionHolder) (Identity, error) {
	switch {
	case holder == nil || !holder.ExpiresAt.After(s.Clock.Now()):
		return Identity{}, fault.New(fault.SessionInvalid)
	case holder.AccountState == cuentausuario.EstadoINACTIVA:
		return Identity{}, fault.New(fault.SessionInvalid)
	case policy.Suspended(holder.TenantState):
		return Identity{}, policy.TenantSuspended()
	}
	return Identity{
		Account: holder.Account, Email: holder.Email, UserType: holder.UserType, User: holder.User,
		EmailVerified: holder.EmailVerified, LastLogin: holder.LastLogin, Tenant: holder.Tenant,
		Username: holder.Username, SecondFactor: holder.SecondFactor, Session: holder.Session,
	}, nil
}
