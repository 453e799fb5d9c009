package report

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/person"
)

// search selects the accounts that an id names, or in which every word is found.
func (v view) search(ctx context.Context, typed string) (where conditions, err error) {
	if id, err := uuid.Parse(typed); err == nil && strings.Contains(typed, "-") {
		return conditions{cuentausuario.Or(cuentausuario.ID(id), cuentausuario.ClienteID(id), cuentausuario.EmpleadoID(id))}, nil
	}
	words := strings.Fields(text.Fold(typed))
	if len(words) == 0 {
		return nil, nil
	}
	tenants, err := v.Organizacion.Query().Where(organizacion.CodigoIn(words...)).Select(organizacion.FieldCodigo).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("look for tenants' codes: %w", err)
	}
	for _, word := range words {
		matches := []predicate.CuentaUsuario{cuentausuario.BusquedaContains(word)}
		if number := person.Compact(word); number != word && mayBeNumber(word) {
			matches = append(matches, cuentausuario.BusquedaContains(number))
		}
		if at := slices.IndexFunc(tenants, func(row *ent.Organizacion) bool { return row.Codigo == word }); at >= 0 {
			matches = append(matches, cuentausuario.OrganizacionID(tenants[at].ID))
		}
		where.add(cuentausuario.Or(matches...))
	}
	if !v.authority.Super() && slices.ContainsFunc(words, mayBeNumber) {
		// Or the numbers that a list hides could be found out digit by digit.
		above := usuariorol.HasRolWith(rol.NivelAccesoGT(v.authority.Level))
		where.add(cuentausuario.Not(cuentausuario.HasRolesWith(access.InForce(v.now), above)))
	}
	return where, nil
}

// mayBeNumber reports whether a word could be part of a DNI or a phone number.
func mayBeNumber(word string) bool {
	return strings.ContainsAny(word, "0123456789") && !strings.Contains(word, "@")
}
