// Package session keeps people signed in: it opens, refreshes, lists and ends sessions.
//
// A session is ACTIVA until it is ended (REVOCADA) or runs out (EXPIRADA). It holds
// the hash of one refresh token, which is replaced at every use. Access tokens name
// their session, so Portero's own routes refuse them the moment that it ends.
//
// An app's session is a child of the browser's in which the person signed in: see apps.go.
package session

import (
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/geo"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Service holds the use cases of sessions.
type Service struct {
	DB     *database.DB
	Rows   *query.Sessions
	Clock  clock.Clock
	Rules  policy.Rules
	Keys   *token.Keyring
	Geo    *geo.Locator
	Audit  *audit.Log
	Events *webhook.Publisher
	Mailer *notice.Mailer
	Judge  *lockout.Judge

	RefreshesPerHour int
}

// Tokens are what a client gets for signing in or refreshing.
type Tokens struct {
	Access     string
	AccessTTL  time.Duration
	Refresh    string
	RefreshTTL time.Duration
	Claims     token.Access
}

// Grant is a pair of tokens whose session is written but whose access token is not
// signed yet. Signing is slow enough to be kept out of the transaction.
type Grant struct {
	claims       token.Access
	refreshToken string
	sessionEnd   time.Time
}

// Session is the id of the grant's session.
func (g Grant) Session() uuid.UUID { return g.claims.Session }

// newGrant makes the next tokens of a session, which may be yet to be stored.
func newGrant(account *ent.CuentaUsuario, row *ent.SesionUsuario, rules config.Policy, now time.Time) (grant Grant, refreshHash string) {
	lifetimes := policy.Lifetimes(rules, account)
	left := lifetimes.Refresh
	if lifetimes.Session > 0 {
		left = min(left, row.FechaCreacion.Add(lifetimes.Session).Sub(now))
	}
	if row.FechaLimite != nil {
		left = min(left, row.FechaLimite.Sub(now))
	}
	grant.refreshToken, refreshHash = token.NewOpaque()
	grant.sessionEnd = now.Add(left)
	grant.claims = token.Access{
		Account: account.ID, User: person.UserID(account), UserType: string(account.TipoUsuario), Session: row.ID,
		Tenant: account.OrganizacionID, Methods: strings.Fields(row.Amr),
		IssuedAt: now, ExpiresAt: now.Add(min(lifetimes.Access, left)),
	}
	return grant, refreshHash
}

// Issue signs a grant. Nobody may get its tokens before its transaction has committed.
func (s *Service) Issue(grant Grant) (Tokens, error) {
	signed, err := s.Keys.Sign(grant.claims)
	if err != nil {
		return Tokens{}, fmt.Errorf("sign the access token: %w", err)
	}
	now := grant.claims.IssuedAt
	return Tokens{
		Access: signed, AccessTTL: grant.claims.ExpiresAt.Sub(now),
		Refresh: grant.refreshToken, RefreshTTL: grant.sessionEnd.Sub(now),
		Claims: grant.claims,
	}, nil
}

// The values of the amr claim.
const (
	MethodPassword     = "pwd"
	MethodProvider     = "sso"
	MethodSecondFactor = "mfa"
)

// Live selects the sessions that have neither ended nor run out.
func Live(now time.Time) predicate.SesionUsuario {
	return sesionusuario.And(sesionusuario.EstadoEQ(sesionusuario.EstadoACTIVA), sesionusuario.FechaExpiracionGT(now))
}

// isLive is Live for a row that has been read, or is nil.
func isLive(row *ent.SesionUsuario, now time.Time) bool {
	return row != nil && row.Estado == sesionusuario.EstadoACTIVA && row.FechaExpiracion.After(now)
}
