package apps

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// sessionsPerBatch keeps each transaction short, so that sign-ins go on while a large app's sessions end.
const sessionsPerBatch = 500

// Add registers an app, and returns it with its secret, which is shown once.
func (s *Service) Add(ctx context.Context, by actor.Actor, in NewApp) (added App, err error) {
	err = s.administer(ctx, by, in.Code, func(tx *database.Tx) error {
		var problems fault.Fields
		row, err := in.draft(ctx, tx.Client, &problems)
		if err != nil {
			return err
		}
		if err := s.apply(ctx, tx.Client, problems, row, in.AppEdit); err != nil {
			return err
		}
		row.ID, row.FechaCreacion = uuid.New(), s.Clock.Now()
		create := tx.Aplicacion.Create().SetID(row.ID).SetCodigo(row.Codigo).SetNillableOrganizacionID(row.OrganizacionID).
			SetEsPublica(row.EsPublica).SetDeTerceros(row.DeTerceros).SetFechaCreacion(row.FechaCreacion)
		s.write(create.Mutation(), row)
		if added = s.describe(row); !row.EsPublica {
			added.Secret = newSecret()
			create.SetSecretoHash(token.Hash(added.Secret))
		}
		if err := create.Exec(ctx); database.IsDuplicate(err) {
			return fault.Say(fault.Conflict, i18n.T("Ya existe la aplicación %s", "There is already an app %s").With(row.Codigo))
		} else if err != nil {
			return err
		}
		return s.record(ctx, tx, by, row, audit.Metadata{Action: "app.add", Role: added.Role})
	})
	return added, err
}

// write sets the columns that an edit can change.
func (s *Service) write(to *ent.AplicacionMutation, row *ent.Aplicacion) {
	to.SetNombre(row.Nombre)
	to.SetSinPkce(row.SinPkce)
	to.SetRedirectUris(row.RedirectUris)
	to.SetPostLogoutUris(row.PostLogoutUris)
	to.SetBackchannelLogoutURI(row.BackchannelLogoutURI)
	to.SetGrants(row.Grants)
	to.SetScopes(row.Scopes)
	to.SetAudiencia(row.Audiencia)
	to.SetFechaModificacion(s.Clock.Now())
	if row.TipoUsuario != "" {
		to.SetTipoUsuario(row.TipoUsuario)
	} else {
		to.ClearTipoUsuario()
	}
	if row.RolID != nil {
		to.SetRolID(*row.RolID)
	} else {
		to.ClearRol()
	}
}

// Remove deletes an app, with its sessions, its own tokens and what people had allowed it.
func (s *Service) Remove(ctx context.Context, by actor.Actor, name string) error {
	var id uuid.UUID
	// First it loses its grants, so that it opens no session while those that it has are being ended.
	err := s.change(ctx, by, name, func(tx *database.Tx, row *ent.Aplicacion) error {
		id = row.ID
		if err := s.revokeOwnTokens(ctx, tx, row); err != nil {
			return err
		}
		if err := tx.Aplicacion.UpdateOneID(id).SetGrants([]string{}).Exec(ctx); err != nil {
			return err
		}
		return s.record(ctx, tx, by, row, audit.Metadata{Action: "app.remove"})
	})
	if err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	if err := s.endSessions(ctx, id); err != nil {
		return err
	}
	// While its address can still be read.
	if _, err := s.Logouts.Queue(ctx); err != nil {
		return err
	}
	return s.DB.Tx(ctx, func(tx *database.Tx) error { return ent.MaskNotFound(tx.Aplicacion.DeleteOneID(id).Exec(ctx)) })
}

func (s *Service) endSessions(ctx context.Context, app uuid.UUID, which ...predicate.SesionUsuario) (err error) {
	for ended := sessionsPerBatch; ended == sessionsPerBatch && err == nil; {
		err = s.DB.Tx(ctx, func(tx *database.Tx) (err error) {
			ended, err = s.Sessions.EndInApp(ctx, tx, app, session.ReasonAppChanged, sessionsPerBatch, which...)
			return err
		})
	}
	return err
}

// administer is for a superadmin whose role does not expire: an app is a way to people's tokens that has no expiry.
func (s *Service) administer(ctx context.Context, by actor.Actor, name string, do func(*database.Tx) error) error {
	return s.Audit.Administer(ctx, by, audit.Act{Needs: access.Superadmin, Object: name}, func(tx *database.Tx, _ access.Authority) error {
		lasting, err := access.Lasting(ctx, tx.Client, by)
		if err != nil {
			return err
		}
		if !lasting.Super() {
			return fault.Say(fault.Forbidden, i18n.T("Un rol temporal no basta para cambiar aplicaciones", "A temporary role is not enough to change apps"))
		}
		return do(tx)
	})
}

func (s *Service) change(ctx context.Context, by actor.Actor, name string, do func(*database.Tx, *ent.Aplicacion) error) error {
	return s.administer(ctx, by, name, func(tx *database.Tx) error {
		row, err := find(ctx, tx.Aplicacion.Query().Where(tx.ForUpdate()), name)
		if err != nil {
			return err
		}
		return do(tx, row)
	})
}

func (s *Service) record(ctx context.Context, tx *database.Tx, by actor.Actor, row *ent.Aplicacion, meta audit.Metadata) error {
	meta.ClientID, meta.App, meta.Object = row.ID, row.Codigo, row.Codigo
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.ConfigurationChange, Tenant: *cmp.Or(row.OrganizacionID, new(0)), Meta: meta})
}
