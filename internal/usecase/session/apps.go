package session

import (
	"cmp"
	"context"
	"fmt"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// App is the app that holds a session. The zero value is Portero's own API and pages.
type App struct {
	ID       uuid.UUID
	Audience string
	// Confidential apps keep one refresh token: their secret binds it, and their servers refresh in parallel.
	Confidential bool
}

// Child describes a session to open for an app.
type Child struct {
	App   App
	Scope scope.Set
	// Parent is the browser's session in which the person allowed it.
	Parent uuid.UUID
	// Elsewhere says that the app runs on the caller's device, and not on the browser's.
	Elsewhere bool
}

// OpenChild starts an app's session for an account held by person.Lock. It proves nothing:
// it has its parent's proof, with that proof's age and ceiling, and needs the parent to be live.
func (s *Service) OpenChild(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, child Child) (Grant, error) {
	now := s.Clock.Now()
	rules, err := s.Rules.For(account)
	if err != nil {
		return Grant{}, err
	}
	row, err := tx.SesionUsuario.Query().Where(sesionusuario.ID(child.Parent), sesionusuario.CuentaUsuarioID(account.ID), Live(now)).Only(ctx)
	if err != nil {
		return Grant{}, cmp.Or(ent.MaskNotFound(err), error(fault.New(fault.SessionInvalid)))
	}
	left := rules.AppSessionAge
	if most := policy.Lifetimes(rules, account).Session; most > 0 {
		left = min(left, row.FechaCreacion.Add(most).Sub(now))
	}
	if !child.Scope.Has(scope.Offline) {
		left = min(left, row.FechaExpiracion.Sub(now))
	}
	if left <= 0 {
		return Grant{}, expired()
	}
	if err := access.CheckCeiling(ctx, tx.Client, account, row.Techo, now); err != nil {
		return Grant{}, err
	}
	row.FechaAutenticacion, row.FechaCreacion, row.FechaLimite = new(AuthTime(row)), now, new(now.Add(left))
	row.ID, row.AplicacionID, row.SesionPadreID, row.Scope = uuid.Must(uuid.NewV7()), &child.App.ID, &child.Parent, string(child.Scope)
	if child.Elsewhere {
		s.place(row, by, device.Device{})
	}
	if err := s.makeRoomInApp(ctx, tx, by, account, child, rules.MaxAppSessions); err != nil {
		return Grant{}, err
	}
	grant, err := store(ctx, tx, account, row, rules)
	if err == nil {
		err = empower(ctx, tx.Client, &grant.claims, account, row, child.App, child.Scope)
	}
	return grant, err
}

// makeRoomInApp ends this browser's oldest first: an app that signs in silently, again and again, must not push other devices out.
func (s *Service) makeRoomInApp(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, child Child, most int) error {
	open, err := tx.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(account.ID), ofApp(child.App.ID), Live(s.Clock.Now())).
		Order(sesionusuario.ByFechaCreacion(), sesionusuario.ByID()).Select(sesionusuario.FieldSesionPadreID).All(ctx)
	if err != nil {
		return fmt.Errorf("count the app's sessions: %w", err)
	}
	var here, elsewhere []uuid.UUID
	for _, row := range open {
		if *row.SesionPadreID == child.Parent {
			here = append(here, row.ID)
		} else {
			elsewhere = append(elsewhere, row.ID)
		}
	}
	for _, id := range append(here, elsewhere...)[:max(0, len(open)+1-most)] {
		if _, err := s.EndOne(ctx, tx, by, account, id, audit.SessionRevocation, ReasonCap); err != nil {
			return err
		}
	}
	return nil
}

// empower adds to a token what it says for an app. It refuses a session whose account has outgrown its ceiling.
func empower(
	ctx context.Context, db *ent.Client, claims *token.Access, account *ent.CuentaUsuario, row *ent.SesionUsuario, app App, granted scope.Set,
) (err error) {
	if app.ID != uuid.Nil {
		claims.App, claims.Audience, claims.Scope, claims.AuthTime = app.ID, app.Audience, granted, AuthTime(row)
	}
	claims.Entitlements, err = entitlements(ctx, db, account, row, granted, claims.IssuedAt)
	return err
}

// EndInApp ends up to limit of an app's live sessions that match, and returns how many. The caller records why.
func (s *Service) EndInApp(
	ctx context.Context, tx *database.Tx, app uuid.UUID, reason string, limit int, which ...predicate.SesionUsuario,
) (int, error) {
	ids, err := tx.SesionUsuario.Query().Where(ofApp(app), Live(s.Clock.Now())).Where(which...).Limit(limit).IDs(ctx)
	if err != nil || len(ids) == 0 {
		return 0, err
	}
	_, err = s.end(ctx, tx, nil, reason, sesionusuario.IDIn(ids...))
	return len(ids), err
}

// HasScope selects the sessions that were granted a scope.
func HasScope(name string) predicate.SesionUsuario {
	return func(sessions *sql.Selector) {
		padded := "(' ' || COALESCE(" + sessions.C(sesionusuario.FieldScope) + ", '') || ' ')"
		sessions.Where(sql.P(func(b *sql.Builder) {
			// Not LIKE, which on SQLite ignores case.
			b.WriteString("replace(" + padded + ", ").Arg(" " + name + " ").WriteString(", '') <> " + padded)
		}))
	}
}

func ofApp(id uuid.UUID) predicate.SesionUsuario {
	if id == uuid.Nil {
		return sesionusuario.AplicacionIDIsNil()
	}
	return sesionusuario.AplicacionID(id)
}

func appOf(row *ent.SesionUsuario) uuid.UUID {
	if row.AplicacionID == nil {
		return uuid.Nil
	}
	return *row.AplicacionID
}
