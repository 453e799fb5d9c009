package privacy_test

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestExportHoldsThePersonAndNoSecret(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const staffAddress = "198.51.100.9"
		user, admin := syncedZoila(s), s.Employee("", "luis@example.com", "ADMIN")
		from(admin.Client, staffAddress).Post("/auth/unlock/"+user.ID.String(), nil).OK()
		from(admin.Client, staffAddress).Delete("/auth/accounts/" + user.ID.String() + "/sessions").OK()
		user = s.NewSession(email)

		export := user.Get("/auth/me/export").OK().Has("cuenta.email", email).Has("sesiones.#", "3").Has("enlaces.#", "2").Has("roles", "[]")
		for _, value := range personal {
			apptest.Equal(t, "the export holds "+value, strings.Contains(string(export.Body), value), true)
		}
		export.Has("segundos_factores.0.codigos_recuperacion_restantes", "1")
		hidden := []string{factorSecret, base64.StdEncoding.EncodeToString([]byte(factorSecret)), s.Row(email).PasswordHash, user.RefreshToken, staffAddress, admin.Email, admin.ID.String()}
		for _, row := range s.DB.SesionUsuario.Query().AllX(t.Context()) {
			hidden = append(hidden, row.RefreshTokenHash)
		}
		for _, row := range s.DB.TokenRecuperacion.Query().AllX(t.Context()) {
			hidden = append(hidden, row.TokenHash)
		}
		expectNone(t, "the export", string(export.Body), hidden...)
		apptest.Equal(t, "exports logged", len(s.Logged("data_exported")), 1)

		// An operator hands it over, so it hides the same.
		data, err := s.Privacy.Export(t.Context(), apptest.Operator, user.ID)
		apptest.Must(t, err)
		encoded, err := json.Marshal(data)
		apptest.Must(t, err)
		expectNone(t, "the operator's export", string(encoded), hidden...)

		own := admin.Get("/auth/me/export").OK().Has("roles.0.codigo_rol", "ADMIN").Has("actos_administrativos.0.ip_address", staffAddress)
		expectNone(t, "the administrator's export", string(own.Body), email, user.ID.String())

		_, err = s.Privacy.Export(t.Context(), actor.Actor{Account: user.ID}, admin.ID)
		apptest.Equal(t, "exporting another", fault.CodeOf(err), fault.Forbidden)
		s.Get("/auth/me/export").Refused(401, fault.Unauthenticated)
		for range 19 {
			user.Get("/auth/me/export").OK()
		}
		user.Get("/auth/me/export").Refused(429, fault.RateLimitExceeded)
	}, behindProxy)
}
