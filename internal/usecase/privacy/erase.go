package privacy

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

const reasonErased = "Cuenta borrada"

// EraseOwn erases the caller, who must give their password or, with none, have just signed in.
func (s *Service) EraseOwn(ctx context.Context, by actor.Actor, password string) error {
	if !by.SignedIn() {
		return fault.New(fault.Unauthenticated)
	}
	if _, err := s.Sessions.ConfirmOwner(ctx, by, password, audit.Erasure); err != nil {
		return err
	}
	return s.scrubAfter(ctx, person.Change(ctx, s.DB, by.Account, s.eraser(ctx, by)))
}

// Erase erases a person, for staff who may.
func (s *Service) Erase(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.scrubAfter(ctx, s.Audit.AdministerAccount(ctx, by, access.EraseAccounts, id, s.eraser(ctx, by)))
}

func (s *Service) eraser(ctx context.Context, by actor.Actor) func(*database.Tx, *ent.CuentaUsuario) error {
	return func(tx *database.Tx, account *ent.CuentaUsuario) error { return s.EraseIn(ctx, tx, by, account) }
}

func (s *Service) scrubAfter(ctx context.Context, outcome error) error {
	if outcome == nil {
		s.Scrub(ctx)
	}
	return outcome
}

// Scrub drops the old copies of rows that a committed erasure leaves in SQLite's files.
// The person is gone whether or not it works, so a failure is only logged.
func (s *Service) Scrub(ctx context.Context) {
	if err := s.DB.Scrub(ctx); err != nil {
		s.Log.WarnContext(ctx, "erased rows stay in the write-ahead log until it is next overwritten", "error", err)
	}
}

// EraseIn erases an account held by person.Lock, and the customer or employee behind it.
// The caller has authorised it, and calls Scrub after the commit. The last superadmin is a Conflict.
func (s *Service) EraseIn(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario) error {
	return s.erase(ctx, tx, by, account, "", s.deletePerson)
}

// erase is EraseIn with a reason for the log, and a choice of which rows to delete.
func (s *Service) erase(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario,
	reason string, deleteRows func(context.Context, *database.Tx, *ent.CuentaUsuario) error,
) error {
	for _, forget := range s.BeforeErase {
		if err := forget(ctx, tx, account); err != nil {
			return err
		}
	}
	// Waits for refreshes under way, which would otherwise deadlock with the deletion.
	sessions, err := tx.SesionUsuario.Query().Where(
		sesionusuario.CuentaUsuarioID(account.ID), sesionusuario.EstadoEQ(sesionusuario.EstadoACTIVA), tx.ForUpdate(),
	).IDs(ctx)
	if err != nil {
		return fmt.Errorf("hold the account's sessions: %w", err)
	}
	known, err := findTraces(ctx, tx.Client, account)
	if err != nil {
		return err
	}
	if err := known.blankOwnRows(ctx, tx); err != nil {
		return err
	}
	if err := deleteRows(ctx, tx, account); err != nil {
		return err
	}
	// Only now can no request write of the account any more, so this also catches what one wrote meanwhile.
	if err := known.blankOtherRows(ctx, tx); err != nil {
		return err
	}
	for _, subject := range known.jobSubjects() {
		if err := s.Jobs.Forget(ctx, tx, subject); err != nil {
			return err
		}
	}
	return s.announce(ctx, tx, by, account, reason, sessions)
}

// deletePerson cascades to the account and all that hangs from it. A trigger puts its sessions in the feed.
func (s *Service) deletePerson(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	if account.ClienteID != nil {
		return tx.Cliente.DeleteOneID(*account.ClienteID).Exec(ctx)
	}
	return access.KeepingASuperadmin(ctx, tx, s.Clock.Now(), func() error {
		return tx.Empleado.DeleteOneID(*account.EmpleadoID).Exec(ctx)
	})
}

// announce leaves events and an audit row that say nothing of who was erased.
func (s *Service) announce(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, reason string, sessions []uuid.UUID,
) error {
	for _, id := range sessions {
		if err := s.Events.Publish(ctx, tx, uuid.Nil, webhook.SessionRevoked{SessionID: id, Reason: reasonErased}); err != nil {
			return err
		}
	}
	entry := audit.Entry{Type: audit.Erasure, Tenant: account.OrganizacionID, Meta: audit.Metadata{Reason: reason, SessionsEnded: new(len(sessions))}}
	if by.Account == account.ID {
		by, entry.Meta.Reason = actor.Actor{}, "A petición del titular"
	}
	return s.Audit.Record(ctx, tx, by, entry)
}
