package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// work is how many pages a list read, of the accounts and of their trigram index.
type work struct{ table, trigrams int }

func listWithWork(t *testing.T, db *database.DB, tenant int, filter report.UserFilter) (page report.UserPage, did work) {
	t.Helper()
	read := pagesRead(t, db, func(tx *database.Tx) (err error) {
		page, err = report.UsersIn(t.Context(), tx, tenant, filter)
		return err
	}, "cuenta_usuario", "idx_informe_busqueda")
	return page, work{read[0], read[1]}
}

func TestManyAccounts(t *testing.T) {
	t.Parallel()
	const accounts = 24_000 // about 900 pages, and over a thousand of each surname
	db := dbtest.Open(t, dbtest.Postgres(t))
	seedUsers(t, db, accounts)
	settleUsers(t, db)
	all, err := db.CuentaUsuario.Query().Order(ent.Desc(cuentausuario.FieldFechaCreacion)).
		Select(cuentausuario.FieldEmail, cuentausuario.FieldBusqueda).All(t.Context())
	apptest.Must(t, err)
	someone := all[accounts/2]
	mailbox, _, _ := strings.Cut(someone.Email, "@")

	t.Run("a list reads little more than its page", func(t *testing.T) {
		for _, list := range []struct {
			tenant, total int
			filter        report.UserFilter
		}{
			{tenant: 2, total: accounts / 20},
			{total: accounts/7 + 1, filter: report.UserFilter{Active: "false"}},
			{filter: report.UserFilter{Kind: "EMPLEADO"}},
			{filter: report.UserFilter{Provider: "google"}},
			{filter: report.UserFilter{State: "BLOQUEADA"}},
			{filter: report.UserFilter{Subscription: "moroso"}},
			{total: 1, filter: report.UserFilter{Search: someone.ID.String()}},
		} {
			if page, did := listWithWork(t, db, list.tenant, list.filter); page.Total != list.total || did.table > 60 {
				t.Errorf("%+v: counted %d in %d pages", list, page.Total, did.table)
			}
		}
	})

	t.Run("a search finds its matches once", func(t *testing.T) {
		if page, did := listWithWork(t, db, 0, report.UserFilter{Search: "maria quispe"}); page.Total < 50 || did.table > page.Total+30 {
			t.Errorf("found %d in %d pages", page.Total, did.table)
		}
	})

	t.Run("the index is not asked for a domain that everyone has", func(t *testing.T) {
		listWithWork(t, db, 0, report.UserFilter{Search: mailbox}) // a connection's first plan reads some of the index
		_, without := listWithWork(t, db, 0, report.UserFilter{Search: mailbox})
		if _, with := listWithWork(t, db, 0, report.UserFilter{Search: someone.Email}); with.trigrams == 0 || with.trigrams > without.trigrams {
			t.Errorf("read %d pages of the index, and %d without the domain", with.trigrams, without.trigrams)
		}
	})

	t.Run("a search answers as reading every account does", func(t *testing.T) {
		for _, search := range []string{
			someone.Email, mailbox + "@example.org", mailbox + "@xample.com", mailbox + "@exa_ple.com", "a@example.com", "@example.com",
			"maria quispe", "maria example.com", "a example.com", "garcia", "jose", "519", "519000696", "wozniak",
		} {
			var want []uuid.UUID
			for _, account := range all {
				if !slices.ContainsFunc(strings.Fields(search), func(word string) bool { return !strings.Contains(account.Busqueda, word) }) {
					want = append(want, account.ID)
				}
			}
			exactUpTo := 1000
			if search == "maria example.com" { // several words, with a few more matches than that
				exactUpTo = 3000
			}
			for _, number := range []int{1, 3, 11, 70} {
				page, _ := listWithWork(t, db, 0, report.UserFilter{Search: search, Page: number})
				var got []uuid.UUID
				for _, user := range page.Users {
					got = append(got, user.ID)
				}
				what, offset := fmt.Sprintf("%s, page %d", search, number), 20*(number-1)
				apptest.Equal(t, what, fmt.Sprint(got), fmt.Sprint(want[min(offset, len(want)):min(offset+20, len(want))]))
				apptest.Equal(t, what+", estimated", page.Estimated, len(want) > offset+exactUpTo)
				if page.Total != len(want) && (!page.Estimated || page.Total < len(want)*2/3 || page.Total > len(want)*3/2) {
					t.Errorf("%s: a total of %d for %d", what, page.Total, len(want))
				}
			}
		}
	})

	t.Run("the seeded search text is the product's", func(t *testing.T) {
		stale, err := (&report.Service{DB: db, Clock: clock.System}).RecheckSearch(t.Context())
		apptest.Must(t, err)
		apptest.Equal(t, "out of date", stale, 0)
	})
}
