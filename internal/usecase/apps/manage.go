package apps

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// MaxOverlap is the longest that a replaced secret may go on working, and DefaultOverlap how long it does unless told.
const (
	MaxOverlap     = 30 * 24 * time.Hour
	DefaultOverlap = 24 * time.Hour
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

// Update changes an app. The sessions and tokens that have more than it now allows end.
func (s *Service) Update(ctx context.Context, by actor.Actor, name string, edit AppEdit) (updated App, err error) {
	var excess []predicate.SesionUsuario
	err = s.change(ctx, by, name, func(tx *database.Tx, row *ent.Aplicacion) error {
		before := s.describe(row)
		if err := s.apply(ctx, tx.Client, nil, row, edit); err != nil {
			return err
		}
		updated = s.describe(row)
		excess = outgrown(before, updated)
		fields := changed(before, updated)
		if len(fields) == 0 {
			return nil
		}
		update := tx.Aplicacion.UpdateOneID(row.ID)
		s.write(update.Mutation(), row)
		if err := update.Exec(ctx); err != nil {
			return err
		}
		lost := !scope.Of(updated.Scopes...).Covers(scope.Of(before.Scopes...)) || !slices.Contains(row.Grants, ClientCredentials)
		if slices.Contains(before.Grants, ClientCredentials) && (lost || before.Role != updated.Role || before.Audience != updated.Audience) {
			if err := s.revokeOwnTokens(ctx, tx, row); err != nil {
				return err
			}
		}
		return s.record(ctx, tx, by, row, audit.Metadata{Action: "app.update", Fields: fields, Role: updated.Role})
	})
	if err != nil || len(excess) == 0 {
		return updated, err
	}
	// The change is made, so a caller who hangs up must not leave it half enforced.
	return updated, s.endSessions(context.WithoutCancel(ctx), updated.ClientID, sesionusuario.Or(excess...))
}

// outgrown selects the sessions that an app could open before a change, and not after it.
func outgrown(before, after App) (excess []predicate.SesionUsuario) {
	for _, name := range scope.Of(before.Scopes...).Without(scope.Of(after.Scopes...)).Names() {
		excess = append(excess, session.HasScope(name))
	}
	if after.UserType != "" && after.UserType != before.UserType {
		excess = append(excess, sesionusuario.HasCuentaWith(cuentausuario.TipoUsuarioNEQ(cuentausuario.TipoUsuario(after.UserType))))
	}
	return excess
}

// NarrowedBy reports whether an edit would end some of the app's sessions.
func (a App) NarrowedBy(edit AppEdit) bool {
	after := a
	after.Scopes, after.UserType = *cmp.Or(edit.Scopes, &a.Scopes), *cmp.Or(edit.UserType, &a.UserType)
	return len(outgrown(a, after)) > 0
}

func changed(before, after App) (fields []string) {
	note := func(field string, same bool) {
		if !same {
			fields = append(fields, field)
		}
	}
	note("nombre", before.Name == after.Name)
	note("tipo_usuario", before.UserType == after.UserType)
	note("sin_pkce", before.NoPKCE == after.NoPKCE)
	note("redirect_uris", slices.Equal(before.RedirectURIs, after.RedirectURIs))
	note("post_logout_uris", slices.Equal(before.PostLogoutURIs, after.PostLogoutURIs))
	note("backchannel_logout_uri", before.BackchannelURI == after.BackchannelURI)
	note("grants", slices.Equal(before.Grants, after.Grants))
	note("scopes", slices.Equal(before.Scopes, after.Scopes))
	note("audiencia", before.Audience == after.Audience)
	note("rol", before.Role == after.Role)
	return fields
}

// RotateSecret returns the app with a new secret. The old one works through the overlap, so that a
// deployment needs no downtime. With none, as after a leak, the app's own tokens are revoked too.
func (s *Service) RotateSecret(ctx context.Context, by actor.Actor, name string, overlap time.Duration) (rotated App, err error) {
	err = s.change(ctx, by, name, func(tx *database.Tx, row *ent.Aplicacion) error {
		switch {
		case overlap < 0 || overlap > MaxOverlap:
			return fault.Invalid(fault.OutOfRange("solape_horas", 0, int(MaxOverlap.Hours())))
		case row.EsPublica:
			return NoSecret()
		}
		now := s.Clock.Now()
		row.SecretoAnteriorHasta = new(now.Add(overlap))
		rotated = s.describe(row)
		rotated.Secret = newSecret()
		update := tx.Aplicacion.UpdateOneID(row.ID).SetSecretoHash(token.Hash(rotated.Secret)).SetFechaModificacion(now)
		if overlap > 0 {
			update.SetSecretoAnteriorHash(row.SecretoHash).SetSecretoAnteriorHasta(*row.SecretoAnteriorHasta)
		} else if err := s.revokeOwnTokens(ctx, tx, row); err != nil {
			return err
		} else {
			update.ClearSecretoAnteriorHash().ClearSecretoAnteriorHasta()
		}
		if err := update.Exec(ctx); err != nil {
			return err
		}
		return s.record(ctx, tx, by, row, audit.Metadata{Action: "app.rotate-secret", Until: *row.SecretoAnteriorHasta})
	})
	return rotated, err
}

// NoSecret is the refusal to rotate the secret of a public app.
func NoSecret() error {
	return fault.Say(fault.Conflict, i18n.T("Una aplicación pública no tiene secreto", "A public app has no secret"))
}

// newSecret has 256 bits, for which a fast hash is as good as a slow one. No character of it needs escaping.
func newSecret() string { return strings.ToLower(rand.Text() + rand.Text()) }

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

// revokeOwnTokens ends the session that an app's own tokens name, here and in every guard that follows the feed.
func (s *Service) revokeOwnTokens(ctx context.Context, tx *database.Tx, row *ent.Aplicacion) error {
	// The margin is for a token that is being signed as this commits.
	if err := query.AddToFeed(ctx, tx, row.SesionServicio, s.Clock.Now().Add(MachineTokenTTL+time.Minute)); err != nil {
		return err
	}
	return tx.Aplicacion.UpdateOneID(row.ID).SetSesionServicio(uuid.New()).Exec(ctx)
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
