package account

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/empleado"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Unlock lifts any lock or block. It activates neither a disabled account nor an unverified one.
func (s *Service) Unlock(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.UnlockAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if by.Account == id {
			// Or a stolen session could clear its own count, and guess at the password without limit.
			return fault.Say(fault.Forbidden, i18n.T("No puede desbloquear su propia cuenta", "You cannot unlock your own account"))
		}
		wasLocked := person.Locked(account, s.Clock.Now())
		account.BloqueosConsecutivos = 0
		if err := s.Judge.Lift(ctx, tx, by, account, "Desbloqueo manual"); err != nil || !wasLocked || person.Disabled(account) {
			return err
		}
		return s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.Unlocked})
	})
}

// Block locks an account until staff unlock it, and ends its sessions.
func (s *Service) Block(ctx context.Context, by actor.Actor, id uuid.UUID, reason string) error {
	var problems fault.Fields
	reason = text.Optional(&problems, "reason", reason, 200)
	return s.Audit.AdministerAccount(ctx, by, access.BlockAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if err := problems.Err(); err != nil || account.MotivoBloqueo == cuentausuario.MotivoBloqueoADMINISTRADOR {
			return err
		}
		terms := lockout.Terms{Why: cuentausuario.MotivoBloqueoADMINISTRADOR, Until: lockout.Forever, Note: reason}
		err := access.KeepingASuperadmin(ctx, tx, s.Clock.Now(), func() error { return s.Judge.Lock(ctx, tx, by, account, terms) })
		if err != nil {
			return err
		}
		_, err = s.Sessions.EndAll(ctx, tx, by, account, session.ReasonBlocked, uuid.Nil)
		return err
	})
}

// Deactivate disables an account and ends its sessions.
func (s *Service) Deactivate(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.DeactivateAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if account.Estado == cuentausuario.EstadoINACTIVA {
			return s.DeactivatedAgain(ctx, tx, account)
		}
		return s.SetActive(ctx, tx, by, account, false)
	})
}

// Activate undoes Deactivate. It neither verifies the email nor lifts a lock.
func (s *Service) Activate(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.DeactivateAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if account.EsEliminado {
			return fault.Say(fault.Conflict, i18n.T("La cuenta está eliminada; restáurela", "The account is deleted; restore it"))
		}
		return s.SetActive(ctx, tx, by, account, true)
	})
}

// SetActive activates or deactivates an account held by person.Lock. The caller has authorised it.
func (s *Service) SetActive(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, active bool) error {
	if active != (account.Estado == cuentausuario.EstadoINACTIVA) {
		return nil
	}
	now, entry := s.Clock.Now(), audit.Entry{Type: audit.Activation, Account: account}
	person.SetDisabled(account, !active)
	if err := access.KeepingASuperadmin(ctx, tx, now, func() error { return person.SaveState(ctx, tx, account, now) }); err != nil {
		return err
	}
	if !active {
		entry.Type = audit.Deactivation
		if _, err := s.Sessions.EndAll(ctx, tx, by, account, session.ReasonDeactivated, uuid.Nil); err != nil {
			return err
		}
	}
	if account.EmpleadoID != nil {
		err := tx.Empleado.Update().Where(empleado.ID(*account.EmpleadoID)).SetActivo(active).SetFechaModificacion(now).Exec(ctx)
		if err != nil {
			return fmt.Errorf("update the employee: %w", err)
		}
	}
	return s.Audit.Record(ctx, tx, by, entry)
}

// Delete deactivates an account and hides it from lists. Its data stays: see Restore, and erasure.
func (s *Service) Delete(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.setDeleted(ctx, by, id, true, audit.Deletion)
}

// Restore undoes Delete, and leaves the account active.
func (s *Service) Restore(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.setDeleted(ctx, by, id, false, audit.Restoration)
}

func (s *Service) setDeleted(ctx context.Context, by actor.Actor, id uuid.UUID, deleted bool, event audit.Type) error {
	return s.Audit.AdministerAccount(ctx, by, access.DeactivateAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if deleted && account.Estado == cuentausuario.EstadoINACTIVA {
			if err := s.DeactivatedAgain(ctx, tx, account); err != nil {
				return err
			}
		}
		if account.EsEliminado == deleted {
			return nil
		}
		account.EsEliminado = deleted
		if err := s.SetActive(ctx, tx, by, account, !deleted); err != nil {
			return err
		}
		if err := person.SaveState(ctx, tx, account, s.Clock.Now()); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, audit.Entry{Type: event, Account: account})
	})
}
