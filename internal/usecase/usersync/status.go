package usersync

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// maxListed is how many stuck accounts the status names.
const maxListed = 20

// SyncStatus is how sync stands at this installation.
type SyncStatus struct {
	Link     *CentreLink `json:"enlace,omitempty" doc:"At a shop."`
	Keys     []ShopKey   `json:"claves" nullable:"false" doc:"At the centre."`
	Failures int         `json:"fallos_recientes"`
}

// CentreLink is a shop's link to the centre.
type CentreLink struct {
	URL         string         `json:"url"`
	Tenant      string         `json:"organizacion"`
	Direction   string         `json:"direccion"`
	Running     bool           `json:"en_curso"`
	LastSuccess *time.Time     `json:"ultima_sincronizacion"`
	LastAttempt *time.Time     `json:"ultimo_intento"`
	FailedRuns  int            `json:"fallos_consecutivos"`
	LastError   string         `json:"ultimo_error,omitempty"`
	Unsent      int            `json:"por_enviar"`
	Withheld    int            `json:"retenidas" doc:"Accounts that stay here because they hold a global role."`
	Stuck       int            `json:"atascadas"`
	Problems    []StuckAccount `json:"problemas" nullable:"false" doc:"The first stuck accounts."`
}

// StuckAccount is an account with a change that one side refuses.
type StuckAccount struct {
	ID    uuid.UUID `json:"usuario_id"`
	Error string    `json:"mensaje_error"`
}

// Status describes the link and the keys without calling the other side.
func (s *Service) Status(ctx context.Context, by actor.Actor) (status SyncStatus, err error) {
	if status.Keys, err = s.Keys(ctx, by); err != nil {
		return status, err
	}
	if status.Failures, err = s.Failures(ctx); err != nil || s.Settings.URL == "" {
		return status, err
	}
	status.Link, err = s.describeLink(ctx)
	return status, err
}

func (s *Service) describeLink(ctx context.Context) (*CentreLink, error) {
	tenant, _, err := s.openShop(ctx)
	if err == nil {
		err = s.takeInventory(ctx, tenant, false)
	}
	if err == nil {
		_, err = s.captureQueued(ctx, tenant, false)
	}
	if err != nil {
		return nil, err
	}
	state, err := s.readState(ctx, tenant.ID)
	if err != nil {
		return nil, err
	}
	link := &CentreLink{
		URL: s.Settings.URL, Tenant: tenant.Codigo, Direction: s.Settings.Direction,
		Running:     state.TurnoHasta != nil && state.TurnoHasta.After(s.Clock.Now()),
		LastSuccess: tenant.UltimaSincronizacion, LastAttempt: state.FechaUltimoIntento,
		FailedRuns: state.FallosConsecutivos, LastError: state.UltimoError,
	}
	if refusal := maySync(tenant); refusal != nil {
		link.LastError = refusal.Error()
	}
	if link.Direction != pull {
		if link.Unsent, err = s.unsent(tenant.ID).Count(ctx); err != nil {
			return nil, err
		}
	}
	replicas := s.DB.ReplicaCuenta.Query().Where(replicacuenta.OrganizacionID(tenant.ID))
	if link.Withheld, err = replicas.Clone().Where(replicacuenta.Retenida(true)).Count(ctx); err != nil {
		return nil, err
	}
	if link.Stuck, err = s.stuck(ctx, tenant.ID); err != nil {
		return nil, err
	}
	stuck, err := replicas.Where(stuckIn(link.Direction)).Order(replicacuenta.ByID()).Limit(maxListed).All(ctx)
	if err != nil {
		return nil, err
	}
	link.Problems, err = s.lastErrors(ctx, accountsOf(stuck))
	return link, err
}

func (s *Service) lastErrors(ctx context.Context, accounts []uuid.UUID) ([]StuckAccount, error) {
	problems := make([]StuckAccount, len(accounts))
	for i, id := range accounts {
		problems[i].ID = id
		row, err := s.DB.LogSincronizacionUsuario.Query().
			Where(synclog.UsuarioID(id), synclog.EstadoIn(synclog.EstadoFallido, synclog.EstadoParcial)).
			Order(ent.Desc(synclog.FieldFechaSincronizacion)).First(ctx)
		if err == nil {
			problems[i].Error = row.MensajeError
		} else if !ent.IsNotFound(err) {
			return nil, err
		}
	}
	return problems, nil
}
