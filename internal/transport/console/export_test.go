package console_test

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestTheExportHoldsEveryMatchingRowAsText(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		_, err := s.Demo.Fill(t.Context(), apptest.Operator)
		apptest.Must(t, err)
		viewer := staff(s, "", root, "SUPER_ADMIN")
		export := func(path string) [][]string {
			file := viewer.Get(path).OK()
			apptest.Equal(t, "an attachment", strings.HasPrefix(file.Header.Get("Content-Disposition"), "attachment;"), true)
			content, marked := bytes.CutPrefix(file.Body, []byte("\ufeff"))
			apptest.Equal(t, "a byte-order mark", marked, true)
			rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
			apptest.Must(t, err)
			return rows
		}
		apptest.Equal(t, "sign-ins", len(export("/admin/audit.csv?evento=login_success&page=2"))-1, len(s.Logged("login_success")))
		apptest.Equal(t, "failed operations", len(export("/admin/sync.csv?estado=fallido"))-1, 3)

		viewer.submit(pathOf(s, "caja1.norte@example.com")+"/block", "reason", "=robo").Expect(http.StatusSeeOther)
		block := export("/admin/audit.csv?evento=account_locked&ip_address=127.0.0.1")
		apptest.Equal(t, "who blocked, and why", strings.Join(block[1][slices.Index(block[0], "realizado_por"):], " "), "Luis Vega ("+root+") '=robo central")

		s.With("User-Agent", `=SUM(1,"2")`).Login("-2+3@example.com", "Equivocada-1")
		rows := export("/admin/audit.csv?evento=login_failed&ip_address=127.0.0.1")
		apptest.Equal(t, "rows", len(rows), 2)
		for column, want := range map[string]string{"user_agent": `'=SUM(1,"2")`, "nombre_usuario_intento": "'-2+3@example.com", "ip_address": "127.0.0.1"} {
			apptest.Equal(t, column, rows[1][slices.Index(rows[0], column)], want)
		}
	})
}
