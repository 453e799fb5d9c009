package role

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// mayWiden treats an edit that adds to a role as a grant to everyone who holds it, for as long as they do.
func mayWiden(ctx context.Context, tx *database.Tx, by actor.Actor, before, after *ent.Rol, now time.Time) error {
	added := func(name string) bool { return !slices.Contains(before.Permisos, name) }
	if after.NivelAcceso <= before.NivelAcceso && !slices.ContainsFunc(after.Permisos, added) && (before.EsActivo || !after.EsActivo) {
		return nil
	}
	if _, err := tx.Rol.Query().Where(rol.ID(after.ID), tx.ForUpdate()).IDs(ctx); err != nil {
		return fmt.Errorf("lock the role: %w", err)
	}
	last, err := heldUntil(ctx, tx.Client, after.ID)
	if err != nil {
		return fmt.Errorf("read who holds the role: %w", err)
	}
	return access.MayGrantUntil(ctx, tx.Client, by, after, now, last)
}

// heldUntil is when a role's last holder loses it. An app never does.
func heldUntil(ctx context.Context, db *ent.Client, id int) (last time.Time, err error) {
	if byApp, err := db.Aplicacion.Query().Where(aplicacion.RolID(id)).Exist(ctx); byApp || err != nil {
		return access.ForGood, err
	}
	grants, err := db.UsuarioRol.Query().Where(usuariorol.RolID(id), usuariorol.EsActivo(true)).All(ctx)
	for _, grant := range grants {
		if access.Expiry(grant).After(last) {
			last = access.Expiry(grant)
		}
	}
	return last, err
}
