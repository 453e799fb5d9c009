// Package passkey adds WebAuthn credentials to an account, and signs in with them.
//
// Each ceremony has two calls: one for the options, whose challenge is signed and not stored,
// and one with the authenticator's answer, which spends that challenge. The library checks
// signatures and flags. What it leaves open is checked here: that a challenge is recent and
// unspent, that the origin is one of the installation's, and that a counter has not gone back.
package passkey

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	stored "github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// Service holds the use cases of passkeys.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Box      *secret.Box
	Throttle *limit.Throttle
	Judge    *lockout.Judge
	SignIn   *signin.Service
	Sessions *session.Service
	Audit    *audit.Log
	Mailer   *notice.Mailer
	Party    Party
}

// Passkey is one of an account's passkeys.
type Passkey struct {
	ID         uuid.UUID  `json:"id"`
	Name       string     `json:"nombre"`
	Domain     string     `json:"dominio" doc:"It works only while this is the installation's AUTH_PASSKEY_DOMAIN."`
	Synced     bool       `json:"sincronizada" doc:"Whether its keeper copies it to the person's other devices."`
	CreatedAt  time.Time  `json:"fecha_creacion"`
	LastUsedAt *time.Time `json:"fecha_ultimo_uso"`
}

// List returns an account's passkeys, oldest first, to its owner or to staff who may read accounts.
func (s *Service) List(ctx context.Context, by actor.Actor, account uuid.UUID) ([]Passkey, error) {
	if err := access.OwnerOr(ctx, s.DB.Client, by, access.ReadAccounts, account, s.Clock.Now()); err != nil {
		return nil, err
	}
	rows, err := owned(s.DB.Client, account).All(ctx)
	found := make([]Passkey, len(rows))
	for i, row := range rows {
		found[i] = Describe(row)
	}
	return found, err
}

// Describe leaves out the key and what identifies it to its authenticator.
func Describe(row *ent.Passkey) Passkey {
	return Passkey{
		ID: row.ID, Name: row.Nombre, Domain: row.Dominio, Synced: row.Sincronizada, CreatedAt: row.FechaCreacion, LastUsedAt: row.FechaUltimoUso,
	}
}

func owned(db *ent.Client, account uuid.UUID) *ent.PasskeyQuery {
	return db.Passkey.Query().Where(stored.CuentaUsuarioID(account)).Order(stored.ByID())
}

// working leaves out the passkeys of a former domain, which no browser will use here.
func (s *Service) working(db *ent.Client, account uuid.UUID) *ent.PasskeyQuery {
	return owned(db, account).Where(stored.Dominio(s.Party.Domain))
}
