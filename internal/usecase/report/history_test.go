package report_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
)

const day = query.Day

// history is a service whose log the test writes, and then counts for itself.
type history struct {
	*apptest.Service

	random   *rand.Rand
	accounts []*ent.CuentaUsuario
	tenant   int
}

func newHistory(s *apptest.Service) *history {
	h := &history{Service: s, random: rand.New(rand.NewPCG(1, 2)), tenant: s.Tenant("acme", nil)}
	for i := range 14 {
		email := fmt.Sprintf("user%d@example.com", i)
		s.Create([]string{"", "acme"}[i%2], person.New{Profile: person.Profile{Email: email, Name: "Ana", Surname: "Ruiz"}})
		h.accounts = append(h.accounts, s.Row(email))
	}
	return h
}

// log writes rows at random times between two ages, from addresses that address picks.
func (h *history) log(rows int, oldest, newest time.Duration, address func() int) {
	now := h.Clock.Now()
	h.Write(func(tx *database.Tx) error {
		var batch []*ent.LogAutenticacionCreate
		for range rows {
			account, host := h.accounts[min(h.random.IntN(len(h.accounts)), h.random.IntN(len(h.accounts)))], address()
			at := now.Add(-newest - time.Duration(h.random.Int64N(int64(oldest-newest)))).Truncate(time.Minute)
			row := tx.LogAutenticacion.Create().SetEmailIntento(account.Email).SetOrganizacionID(account.OrganizacionID).SetFechaEvento(at).
				SetIPAddress(fmt.Sprintf("10.0.%d.%d", host/256, host%256)).
				SetTipoEvento([]audit.Type{audit.Login, audit.Refresh, audit.SSOLogin}[h.random.IntN(3)]).SetResultado(logautenticacion.ResultadoEXITOSO)
			if code := h.random.IntN(10); code < 3 {
				row.SetResultado(logautenticacion.ResultadoFALLIDO).SetCodigoError([]string{"INVALID_CREDENTIALS", "ACCOUNT_LOCKED", "MFA_REQUIRED"}[code])
			}
			if h.random.IntN(10) > 0 {
				row.SetCuentaUsuarioID(account.ID)
			}
			batch = append(batch, row)
		}
		for chunk := range slices.Chunk(batch, 50) {
			if err := tx.LogAutenticacion.CreateBulk(chunk...).Exec(h.T.Context()); err != nil {
				return err
			}
		}
		return nil
	})
}

func (h *history) evenly() int { return h.random.IntN(400) }
func (h *history) skewed() int { return h.random.IntN(1 + h.random.IntN(1+h.random.IntN(900))) }

func (h *history) summarise() {
	_, err := h.Reports.Summarise(h.T.Context())
	apptest.Must(h.T, err)
}

// summarised is how many events the hourly summaries hold.
func (h *history) summarised() (total int) {
	const sum = "SELECT CAST(coalesce(sum(total), 0) AS bigint) FROM resumen_evento WHERE organizacion_id = 0"
	apptest.Must(h.T, h.DB.Writer().QueryRowContext(h.T.Context(), sum).Scan(&total))
	return total
}

// recount also settles what a background run did while the test was writing the past.
func (h *history) recount() int {
	added, err := h.Reports.Recount(h.T.Context())
	apptest.Must(h.T, err)
	return added
}

// failedSync is a row of the sync log in the first tenant, for the caller to change and save.
func failedSync(tx *database.Tx, account uuid.UUID, at time.Time) *ent.LogSincronizacionUsuarioCreate {
	return tx.LogSincronizacionUsuario.Create().SetOrganizacionID(1).SetUsuarioID(account).SetFechaSincronizacion(at).
		SetTipoSincronizacion("manual").SetDireccion("push").SetOperacion("create").SetEstado("fallido")
}
