package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	entschema "entgo.io/ent/dialect/sql/schema"

	"github.com/portero-auth/portero/ent/logautenticacion"
	entmigrate "github.com/portero-auth/portero/ent/migrate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestTheViewsAgreeWithTheAPIAndHoldNoSecret(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, ana := t.Context(), s.Customer("ana@example.com")
		secrets := []string{s.Row(ana.Email).PasswordHash, s.DB.SesionUsuario.Query().OnlyX(ctx).RefreshTokenHash}
		for view, want := range map[string]string{"usuario": "Ruiz", "refresh_tokens": "127.0.0.1", "auth_audit_log": "login_success"} {
			_, rows := dbtest.Query(t, s.DB, "SELECT * FROM "+view+" WHERE cliente_id = 1 AND usuario_id = '"+ana.ID.String()+"'")
			all := fmt.Sprint(rows)
			apptest.Equal(t, want+" in "+view, strings.Contains(all, want), true)
			apptest.Equal(t, "a secret in "+view, strings.Contains(all, secrets[0]) || strings.Contains(all, secrets[1]), false)
			_, err := s.DB.Writer().ExecContext(ctx, "DELETE FROM "+view)
			apptest.Equal(t, "a write to "+view+" is refused", err != nil, true)
		}

		columns := entmigrate.LogAutenticacionColumns
		kinds := columns[slices.IndexFunc(columns, func(c *entschema.Column) bool { return c.Name == "tipo_evento" })].Enums
		s.Write(func(tx *database.Tx) error {
			for _, kind := range kinds {
				for _, code := range []fault.Code{"", fault.Conflict, fault.AccountLocked, fault.MFARequired, fault.PasswordChangeRequired, fault.TokenExpired} {
					result := logautenticacion.ResultadoFALLIDO
					if code == "" {
						result = logautenticacion.ResultadoEXITOSO
					}
					name := audit.EventOf(audit.Type(kind), result, string(code)).Name
					if _, known := audit.EventNamed(name); known {
						tx.LogAutenticacion.Create().SetEmailIntento(name).SetIPAddress("").SetTipoEvento(audit.Type(kind)).
							SetResultado(result).SetCodigoError(string(code)).ExecX(ctx)
					}
				}
			}
			return nil
		})
		_, misnamed := dbtest.Query(t, s.DB, "SELECT evento, nombre_usuario_intento FROM auth_audit_log WHERE usuario_id IS NULL AND evento <> nombre_usuario_intento")
		apptest.Equal(t, "events that a migration must add to the view", fmt.Sprint(misnamed), "[]")
	})
}
