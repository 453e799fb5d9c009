package apps

import (
	"cmp"
	"context"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/session"
)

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

// NarrowedBy reports whether an edit would end some of the app's sessions.
func (a App) NarrowedBy(edit AppEdit) bool {
	after := a
	after.Scopes, after.UserType = *cmp.Or(edit.Scopes, &a.Scopes), *cmp.Or(edit.UserType, &a.UserType)
	return len(outgrown(a, after)) > 0
}
