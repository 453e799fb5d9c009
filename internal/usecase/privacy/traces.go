package privacy

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// traces are what identifies a person in rows that do not carry their account's id.
type traces struct {
	account *ent.CuentaUsuario
	// emails are theirs, earlier ones and other spellings too. aliases are their nombre_usuario and their emails at identity providers.
	emails, aliases []string
	// addresses are those in their own log rows.
	addresses []string
}

func findTraces(ctx context.Context, db *ent.Client, account *ent.CuentaUsuario) (traces, error) {
	own := logautenticacion.CuentaUsuarioID(account.ID)
	logged, err := distinct(ctx, db, logautenticacion.FieldEmailIntento, own)
	if err != nil {
		return traces{}, err
	}
	linked, err := db.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(account.ID), identidadexterna.EmailNotNil()).
		Select(identidadexterna.FieldEmail).Strings(ctx)
	if err != nil {
		return traces{}, fmt.Errorf("read the linked identities: %w", err)
	}
	var emails []string
	for _, email := range append(logged, account.Email) {
		emails = append(emails, text.EmailSpellings(email)...)
	}
	addresses, err := distinct(ctx, db, logautenticacion.FieldIPAddress, own)
	return traces{
		account: account, addresses: addresses,
		emails: present(emails), aliases: present(append(linked, account.NombreUsuario)),
	}, err
}

func distinct(ctx context.Context, db *ent.Client, column string, rows predicate.LogAutenticacion) ([]string, error) {
	values, err := db.LogAutenticacion.Query().Where(rows).Unique(true).Select(column).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the audit log: %w", err)
	}
	return present(values), nil
}

// present drops repeats and the empty string, which every blanked row would match.
func present(values []string) []string {
	slices.Sort(values)
	return slices.DeleteFunc(slices.Compact(values), func(value string) bool { return value == "" })
}

// attempts selects the rows that name one of these logins and no account. A row
// with an account is that account's, whoever held its email before or after.
func attempts(logins ...string) predicate.LogAutenticacion {
	return logautenticacion.And(logautenticacion.EmailIntentoIn(logins...), logautenticacion.CuentaUsuarioIDIsNil())
}

// deeds selects the rows of what the person did to others. For an employee that takes reading the
// log since they joined. A customer has next to none, so the index of addresses keeps erasure quick.
func (t traces) deeds() predicate.LogAutenticacion {
	within := logautenticacion.IPAddressIn(t.addresses...)
	if t.account.EmpleadoID != nil {
		within = logautenticacion.FechaEventoGTE(t.account.FechaCreacion)
	}
	return logautenticacion.And(within, query.LogCausedBy(t.account.ID))
}

// staffActs selects, among the person's own rows, those that record an act of staff: one done to them,
// and an employee's own looks at other people and grants.
func (t traces) staffActs() predicate.LogAutenticacion {
	acts := logautenticacion.Or(query.LogNames("admin_id"), query.LogNames("operador"))
	if t.account.EmpleadoID == nil {
		return acts
	}
	return logautenticacion.Or(acts, logautenticacion.TipoEventoIn(audit.AdministrativeAccess, audit.RoleGrant, audit.RoleRevocation))
}

func (t traces) blankOwnRows(ctx context.Context, tx *database.Tx) error {
	own := logautenticacion.CuentaUsuarioID(t.account.ID)
	if err := query.BlankLogSubject(ctx, tx, logautenticacion.And(own, t.staffActs())); err != nil {
		return fmt.Errorf("blank the person in the acts of staff: %w", err)
	}
	if _, err := query.BlankLog(ctx, tx, own); err != nil {
		return fmt.Errorf("blank the account's log: %w", err)
	}
	return nil
}

func (t traces) blankOtherRows(ctx context.Context, tx *database.Tx) error {
	// Anyone can take an alias such as "admin", and must not so wipe the record of other people's attempts at it.
	underAlias := logautenticacion.And(attempts(t.aliases...), logautenticacion.IPAddressIn(t.addresses...))
	if _, err := query.BlankLog(ctx, tx, logautenticacion.Or(attempts(t.emails...), underAlias)); err != nil {
		return fmt.Errorf("blank the attempts in the person's name: %w", err)
	}
	addresses, err := distinct(ctx, tx.Client, logautenticacion.FieldIPAddress, t.deeds())
	if err != nil || len(addresses) == 0 {
		return err
	}
	if err := query.BlankLogOrigin(ctx, tx, t.deeds()); err != nil {
		return fmt.Errorf("blank where the person acted from: %w", err)
	}
	// A link that staff had mailed to someone records the address that asked for it.
	return tx.TokenRecuperacion.Update().Where(tokenrecuperacion.IPSolicitudIn(addresses...)).ClearIPSolicitud().Exec(ctx)
}

func (t traces) jobSubjects() []uuid.UUID {
	subjects := []uuid.UUID{t.account.ID}
	for _, login := range slices.Concat(t.emails, t.aliases) {
		subjects = append(subjects, webhook.AttemptSubject(login))
	}
	return subjects
}
