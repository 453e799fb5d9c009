// Package demo fills an empty development database with sample data, so that a newcomer
// has something to look at. Every email is at example.com, every address is in a range
// kept for documentation, and every log row says that it is a sample.
package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// Service holds the one use case.
type Service struct {
	DB         *database.DB
	Clock      clock.Clock
	Hasher     *password.Hasher
	Audit      *audit.Log
	Production bool
	// Shop is true of an installation that syncs with a centre, to which the sample data would travel.
	Shop bool
}

// Login is a sample account that can sign in. Its password is not shown again.
type Login struct {
	Email    string `json:"email"`
	Password string `json:"password"`
	Tenant   string `json:"organizacion"`
	Role     string `json:"rol,omitempty"`
}

// Result counts what Fill made.
type Result struct {
	Logins     []Login `json:"logins"`
	Tenants    int     `json:"organizaciones"`
	Accounts   int     `json:"cuentas"`
	Sessions   int     `json:"sesiones"`
	Events     int     `json:"eventos"`
	Operations int     `json:"sincronizaciones"`
}

// Fill writes all the sample data, or none. It sends no mail and no event.
func (s *Service) Fill(ctx context.Context, by actor.Actor) (Result, error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return Result{}, err
	}
	if s.Production {
		return Result{}, fault.Say(fault.Forbidden, i18n.T(
			"Los datos de ejemplo no se cargan con AUTH_ENV=production", "Sample data is not loaded with AUTH_ENV=production"))
	}
	if s.Shop {
		return Result{}, fault.Say(fault.Forbidden, i18n.T(
			"Los datos de ejemplo no se cargan con AUTH_SYNC_URL: llegarían a la central", "Sample data is not loaded with AUTH_SYNC_URL set: it would reach the centre"))
	}
	var logins []Login
	hashes := map[string]string{}
	for _, member := range cast {
		if !member.signsIn {
			continue
		}
		login := Login{Email: member.email(), Password: password.Temporary(), Tenant: member.tenant, Role: member.role}
		hash, err := s.Hasher.Hash(ctx, login.Password)
		if err != nil {
			return Result{}, err
		}
		logins, hashes[login.Email] = append(logins, login), hash
	}

	var result Result
	err := s.DB.Tx(ctx, func(tx *database.Tx) error {
		f := &filler{
			tx: tx, log: &audit.Log{DB: s.DB, Geo: s.Audit.Geo}, now: s.Clock.Now(), hashes: hashes, tenants: map[string]*ent.Organizacion{},
			dice: rand.New(rand.NewPCG(1, 2)), //nolint:gosec // it picks names and times, and never a secret
		}
		for _, step := range []func(context.Context) error{
			f.requireEmpty, f.addTenants, f.addCast, f.addCustomers, f.addHistory, f.addIncidents, f.addSyncLog,
		} {
			if err := step(ctx); err != nil {
				return err
			}
		}
		result = f.made
		return nil
	})
	if err != nil {
		return Result{}, err
	}
	result.Logins = logins
	return result, nil
}

// filler is one attempt at Fill's transaction.
type filler struct {
	tx     *database.Tx
	log    *audit.Log // its clock is set to each row's time
	now    time.Time
	dice   *rand.Rand
	hashes map[string]string // by email

	tenants map[string]*ent.Organizacion // by code
	people  []*resident
	made    Result
}

func (f *filler) requireEmpty(ctx context.Context) error {
	// Holding the first tenant makes a second Fill wait, and then see this one's rows.
	tenants, err := f.tx.Organizacion.Query().Where(f.tx.ForUpdate()).IDs(ctx)
	if err != nil {
		return fmt.Errorf("list the tenants: %w", err)
	}
	used := len(tenants) > 1
	for _, exist := range []func(context.Context) (bool, error){f.tx.Cliente.Query().Exist, f.tx.Empleado.Query().Exist} {
		found, err := exist(ctx)
		if err != nil {
			return fmt.Errorf("look for people: %w", err)
		}
		used = used || found
	}
	if used {
		return fault.Say(fault.Conflict, i18n.T(
			"La base de datos ya tiene personas u organizaciones; use un AUTH_DATA_DIR nuevo para los datos de ejemplo",
			"The database already has people or tenants; use a new AUTH_DATA_DIR for the sample data"))
	}
	return nil
}

func pick[T any](f *filler, from []T) T { return from[f.dice.IntN(len(from))] }

// within is a duration of less than limit.
func (f *filler) within(limit time.Duration) time.Duration {
	return time.Duration(f.dice.Int64N(int64(limit))).Truncate(time.Millisecond)
}
