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

// search is two ways to select the same accounts.
type search struct {
	// plain is the one whose matches the planner can estimate.
	plain conditions
	// quick asks the least of PostgreSQL's trigram index. It is nil where that index has no part.
	quick conditions
	words int
}

// search selects the accounts that an id names, or in which every word is found.
func (v view) search(ctx context.Context, typed string) (search, error) {
	if id, err := uuid.Parse(typed); err == nil && strings.Contains(typed, "-") {
		return search{plain: conditions{cuentausuario.Or(cuentausuario.ID(id), cuentausuario.ClienteID(id), cuentausuario.EmpleadoID(id))}}, nil
	}
	words := strings.Fields(text.Fold(typed))
	if len(words) == 0 {
		return search{}, nil
	}
	tenants, err := v.Organizacion.Query().Where(organizacion.Or(organizacion.CodigoIn(words...), organizacion.SubdominioIn(words...))).
		Select(organizacion.FieldCodigo, organizacion.FieldSubdominio).All(ctx)
	if err != nil {
		return search{}, fmt.Errorf("look for tenants' codes: %w", err)
	}
	found := search{plain: v.everyWord(words, tenants, cuentausuario.BusquedaContains), words: len(words)}
	if !v.Postgres() {
		return found, nil
	}
	sample, err := v.sampleFor(ctx, words)
	contains := sample.contains
	if len(words) > 1 {
		contains = sample.containsAmongOthers
	}
	found.quick = v.everyWord(words, tenants, contains)
	return found, err
}

func (v view) everyWord(words []string, tenants []*ent.Organizacion, contains func(string) predicate.CuentaUsuario) (where conditions) {
	for _, word := range words {
		var matches []predicate.CuentaUsuario
		for _, spelling := range spellings(word) {
			matches = append(matches, contains(spelling))
		}
		for _, tenant := range tenants {
			if tenant.Codigo == word || tenant.Subdominio == word {
				matches = append(matches, cuentausuario.OrganizacionID(tenant.ID))
			}
		}
		where.add(cuentausuario.Or(matches...))
	}
	if !v.authority.Super() && slices.ContainsFunc(words, mayBeNumber) {
		// Or the numbers that a list hides could be found out digit by digit.
		above := usuariorol.HasRolWith(rol.NivelAccesoGT(v.authority.Level))
		where.add(cuentausuario.Not(cuentausuario.HasRolesWith(access.InForce(v.now), above)))
	}
	return where
}

// spellings are the texts of which one must be found: a number is stored without its punctuation.
func spellings(word string) []string {
	switch number := person.Compact(word); {
	case !mayBeNumber(word):
		return []string{word}
	case strings.Contains(word, number):
		return []string{number}
	default:
		return []string{word, number}
	}
}

// mayBeNumber reports whether a word could be part of a DNI or a phone number.
func mayBeNumber(word string) bool {
	return strings.ContainsAny(word, "0123456789") && !strings.Contains(word, "@")
}
