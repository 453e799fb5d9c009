package importer

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/link"
)

// inviteExisting invites those of a batch's existing accounts that have never had a way in and hold
// no live link. People can so be imported first and invited later, and a rerun mails nobody twice.
func (r *reading) inviteExisting(ctx context.Context, tx *database.Tx, rows []candidate) (invited int, err error) {
	var emails []string
	for _, c := range rows {
		if c.existing != nil && !c.shutOut() {
			emails = append(emails, c.Email)
		}
	}
	if !r.Invite || len(emails) == 0 {
		return 0, nil
	}
	waiting, err := tx.CuentaUsuario.Query().Where(
		cuentausuario.EmailIn(emails...), cuentausuario.PasswordHash(password.None), cuentausuario.UltimoLoginIsNil(),
		cuentausuario.EstadoNEQ(cuentausuario.EstadoINACTIVA), tx.ForUpdate(),
	).WithOrganizacion().All(ctx)
	if err != nil {
		return 0, fmt.Errorf("look for accounts to invite: %w", err)
	}
	for _, account := range waiting {
		holdsLink, err := tx.TokenRecuperacion.Query().Where(
			tokenrecuperacion.CuentaUsuarioID(account.ID), tokenrecuperacion.TipoTokenEQ(link.Reset),
			tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE), tokenrecuperacion.FechaExpiracionGT(r.Clock.Now()),
		).Exist(ctx)
		if err == nil && !holdsLink {
			invited++
			err = r.Links.Send(ctx, tx, r.by, account, mail.Invite)
		}
		if err != nil {
			return 0, err
		}
	}
	return invited, nil
}
