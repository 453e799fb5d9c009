package dbtest_test

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestDumpShowsTextAndBytes(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		err := dbtest.Open(t, cfg).Tx(t.Context(), func(tx *database.Tx) error {
			return tx.ClaveFirma.Create().SetID("kid").SetClavePrivada([]byte("in the clear")).
				SetClavePublica([]byte{0}).SetFirmaDesde(time.Now()).Exec(t.Context())
		})
		if err != nil {
			t.Fatal(err)
		}
		dump := dbtest.Dump(t, cfg)
		for _, want := range []string{"clave_privada=in the clear", "codigo=principal", "GESTIONAR_SSO", "river_migration:"} {
			if !strings.Contains(dump, want) {
				t.Errorf("the dump lacks %q:\n%s", want, dump)
			}
		}
	})
}
