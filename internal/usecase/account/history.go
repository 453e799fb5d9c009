package account

import (
	"context"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/historialpassword"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/person"
)

// earlierPasswords are kept beside the current one, which makes three that may not be repeated.
const earlierPasswords = 2

// hashIfFresh hashes a new password for the attempt's account, unless it is guessable or one of the last three.
func (s *Service) hashIfFresh(ctx context.Context, by actor.Actor, attempt audit.Entry, plain string) (string, error) {
	if err := s.Throttle.TakeFor(ctx, by, limit.NewPassword, attempt.Account.ID); err != nil {
		return "", err
	}
	profile, err := person.LoadProfile(ctx, s.DB.Client, attempt.Account.ID)
	if err != nil {
		return "", err
	}
	if err := s.refuseGuessable(ctx, by, "new_password", plain, profile, attempt.Account.Edges.Organizacion); err != nil {
		return "", err
	}
	used, err := s.DB.HistorialPassword.Query().Where(historialpassword.CuentaUsuarioID(attempt.Account.ID)).
		Select(historialpassword.FieldPasswordHash).Strings(ctx)
	if err != nil {
		return "", fmt.Errorf("read the password history: %w", err)
	}
	var reused atomic.Bool
	comparisons, comparing := errgroup.WithContext(ctx)
	for _, hash := range append(used, attempt.Account.PasswordHash) {
		comparisons.Go(func() error {
			same, err := s.Hasher.Verify(comparing, hash, plain)
			if same {
				reused.Store(true)
			}
			return err
		})
	}
	if err := comparisons.Wait(); err != nil {
		return "", err
	}
	if reused.Load() {
		refusal := fault.New(fault.PasswordReused)
		refusal.Details = []fault.Detail{{Field: "new_password", Code: "REUSED", Message: refusal.Message}}
		return "", s.Audit.RefuseAlone(ctx, by, attempt, refusal)
	}
	return s.Hasher.Hash(ctx, plain)
}

// setPassword stores a new hash for an account held by person.Lock, and tells its owner.
func (s *Service) setPassword(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, hash string) error {
	if account.PasswordHash == password.None {
		// An invited person's first password replaces none, so there is nothing to remember or to warn of.
		return s.replaceHash(ctx, tx, account, hash)
	}
	err := tx.HistorialPassword.Create().SetCuentaUsuarioID(account.ID).SetPasswordHash(account.PasswordHash).
		SetVersionCredencial(account.VersionCredencial).SetFechaCreacion(s.Clock.Now()).Exec(ctx)
	if err != nil {
		return fmt.Errorf("remember the old password: %w", err)
	}
	_, err = tx.HistorialPassword.Delete().Where(
		historialpassword.CuentaUsuarioID(account.ID),
		historialpassword.VersionCredencialLTE(account.VersionCredencial-earlierPasswords),
	).Exec(ctx)
	if err != nil {
		return fmt.Errorf("forget older passwords: %w", err)
	}
	if err := s.replaceHash(ctx, tx, account, hash); err != nil {
		return err
	}
	return s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.PasswordChanged})
}

// DropPassword leaves an account held by person.Lock with no usable password.
func (s *Service) DropPassword(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	return s.replaceHash(ctx, tx, account, password.None)
}

// replaceHash also voids what the old password had earned: pending resets and changes of email, and through
// the version, half-finished sign-ins and comparisons that are under way.
func (s *Service) replaceHash(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, hash string) error {
	now := s.Clock.Now()
	account.PasswordHash, account.UltimoCambioPassword = hash, &now
	account.VersionCredencial++
	account.IntentosFallidos = lockout.WrongCodes(account)
	err := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetPasswordHash(hash).
		SetVersionCredencial(account.VersionCredencial).SetIntentosFallidos(account.IntentosFallidos).
		SetUltimoCambioPassword(now).SetFechaModificacion(now).Exec(ctx)
	if err != nil {
		return fmt.Errorf("store the password: %w", err)
	}
	return link.Void(ctx, tx, account.ID, link.Reset, link.EmailChange)
}
