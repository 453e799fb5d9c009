package demo

import (
	"context"
	"fmt"
	"time"

	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/schema"
)

// addSyncLog has the shops that sync exchange their customers with the centre. The last few fail.
func (f *filler) addSyncLog(ctx context.Context) error {
	const failures = 3
	for _, who := range f.people[len(cast):] {
		shop := who.Edges.Organizacion
		if !shop.SincronizacionHabilitada {
			continue
		}
		at := f.now.Add(-f.within(min(days*day, f.now.Sub(who.FechaCreacion))))
		row := f.tx.LogSincronizacionUsuario.Create().SetUsuarioID(who.ID).SetOrganizacionID(shop.ID).SetInstalacion(sample).
			SetClienteOrigenID(shop.ID).SetClienteDestinoID(database.FirstTenant).SetDireccion(synclog.DireccionPush).
			SetTipoSincronizacion(pick(f, []synclog.TipoSincronizacion{synclog.TipoSincronizacionPushAuto, synclog.TipoSincronizacionScheduled})).
			SetOperacion(synclog.OperacionUpdate).SetEstado(synclog.EstadoExitoso).SetDuracionMs(4 + f.dice.IntN(40))
		switch {
		case f.made.Operations < failures:
			at = f.now.Add(-f.within(time.Hour))
			row.SetOperacion(synclog.OperacionCreate).SetEstado(synclog.EstadoFallido).
				SetMensajeError("correo: " + fault.New(fault.EmailAlreadyExists).Message.EN)
		case f.made.Operations%3 == 0:
			row.SetClienteOrigenID(database.FirstTenant).SetClienteDestinoID(shop.ID).
				SetDireccion(synclog.DireccionPull).SetTipoSincronizacion(synclog.TipoSincronizacionPullAuto)
			fallthrough
		default:
			row.SetCamposSincronizados([]string{"nombre_usuario"}).
				SetCambiosDetectados(map[string]schema.Cambio{"nombre_usuario": {Despues: who.NombreUsuario}})
			err := f.tx.CuentaUsuario.UpdateOneID(who.ID).SetSincronizadoDesde(shop.RazonSocial).SetFechaUltimaSincronizacion(at).Exec(ctx)
			if err != nil {
				return fmt.Errorf("mark %s as synced: %w", who.Email, err)
			}
		}
		if err := row.SetFechaSincronizacion(at).Exec(ctx); err != nil {
			return fmt.Errorf("write the sync log: %w", err)
		}
		f.made.Operations++
	}
	return nil
}
