package doctor

import (
	"context"
	"fmt"
	"strings"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

func (e *exam) administrators(ctx context.Context) ([]finding.Finding, error) {
	holders, err := e.db.UsuarioRol.Query().
		Where(access.InForce(e.Clock.Now()), usuariorol.HasRolWith(rol.NivelAcceso(access.SuperLevel))).
		QueryCuenta().Where(cuentausuario.EstadoNEQ(cuentausuario.EstadoINACTIVA)).WithOrganizacion().All(ctx)
	if err != nil {
		return nil, err
	}
	if len(holders) == 0 {
		return only(advice("there is no superadmin", "make one with `authctl create-employee --role SUPER_ADMIN`"))
	}
	for _, holder := range holders {
		if tenant := holder.Edges.Organizacion; tenant.MfaRequerido == organizacion.MfaRequeridoNadie {
			return only(advice("the superadmins of the tenant "+tenant.Codigo+" need no second factor",
				"run `authctl tenants update "+tenant.Codigo+" --require-mfa administradores`"))
		}
	}
	return only(fine("every superadmin needs a second factor"))
}

func (e *exam) hashes(ctx context.Context) ([]finding.Finding, error) {
	hasher, err := password.NewHasher(e.cfg.Passwords, silent)
	if err != nil {
		return nil, err
	}
	defer hasher.Close()
	kinds, err := (&importer.Service{DB: e.db, Clock: e.Clock, Hasher: hasher}).OldHashes(ctx, e.By, "")
	switch {
	case err != nil && ctx.Err() != nil:
		return only(advice("there was no time to read every account", "run `authctl accounts old-hashes`"))
	case err != nil:
		return nil, err
	case len(kinds) == 0:
		return only(fine("no password has an old or weaker hash"))
	}
	var counts []string
	for _, kind := range kinds {
		counts = append(counts, fmt.Sprintf("%d %s", kind.Count, kind.What))
	}
	return only(advice("some passwords keep an old or weaker hash: "+strings.Join(counts, ", "),
		"a login replaces it; for those who do not come back, run `authctl accounts send-reset` or erase the account"))
}
