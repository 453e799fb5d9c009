package usersync

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/schema"
)

const maxMessage = 500

// newReceipt describes an operation of this run. fromShop is the way that the change travelled.
func (p peer) newReceipt(account uuid.UUID, fromShop bool) Receipt {
	receipt := Receipt{ID: uuid.Must(uuid.NewV7()), Account: account, Kind: p.trigger, Direction: pull, Operator: p.operator}
	if fromShop {
		receipt.Direction = push
	}
	if p.trigger == automatic {
		receipt.Kind = receipt.Direction + "_auto"
	}
	return receipt
}

// logOutcome writes the row of an operation, unless it brought nothing new.
func (l *ledger) logOutcome(ctx context.Context, from peer, incoming Replica, result outcome, took time.Duration) error {
	receipt := from.newReceipt(incoming.ID, l.atCentre())
	receipt.Error, receipt.DurationMS = text.Clean(result.message(), maxMessage), max(1, int(took.Milliseconds()))
	receipt.Operation = string(operationOf(result.before, incoming))
	receipt.Fields, receipt.Changes = difference(result.before, result.after)
	changed := len(receipt.Fields) > 0
	switch {
	case !changed && receipt.Error == "":
		return nil
	case receipt.Error == "":
		receipt.Status = string(synclog.EstadoExitoso)
	case changed || len(result.refused) == 0:
		receipt.Status = string(synclog.EstadoParcial)
	default:
		receipt.Status = string(synclog.EstadoFallido)
		if told, err := l.toldLately(ctx, from, receipt); told || err != nil {
			return err
		}
	}
	if result.after.Erased {
		receipt.Changes = nil
	} else if changed || len(result.refused) < len(allFields) { // a hash would let a shop test guesses at an account beyond its reach
		receipt.HashBefore, receipt.HashAfter = result.before.hash(), result.after.hash()
		if l.atCentre() && from.direction == both && len(result.refused) == 0 && receipt.HashAfter != incoming.hash() {
			receipt.Direction = string(synclog.DireccionBidireccional)
		}
	}
	return l.insertRow(from, receipt).SetInformarA(from.link).Exec(ctx)
}

func operationOf(before, incoming Replica) synclog.Operacion {
	switch {
	case incoming.Erased, before.known() && incoming.deleted() && !before.deleted():
		return synclog.OperacionDelete
	case before.known():
		return synclog.OperacionUpdate
	}
	return synclog.OperacionCreate
}

// toldLately reports whether the log has this very failure already, so that retries do not flood it.
func (l *ledger) toldLately(ctx context.Context, from peer, receipt Receipt) (bool, error) {
	return l.tx.LogSincronizacionUsuario.Query().Where(
		synclog.UsuarioID(receipt.Account), synclog.FechaSincronizacionGT(l.Clock.Now().Add(-failureWindow)),
		synclog.EstadoEQ(synclog.EstadoFallido), synclog.DireccionEQ(synclog.Direccion(receipt.Direction)),
		synclog.OrganizacionID(l.tenant.ID), synclog.Instalacion(from.name), synclog.MensajeError(receipt.Error),
	).Exist(ctx)
}

func (l *ledger) insertRow(other peer, receipt Receipt) *ent.LogSincronizacionUsuarioCreate {
	origin, destination := &l.tenant.ID, (*int)(nil)
	if l.atCentre() {
		destination = new(database.FirstTenant)
	}
	if receipt.Direction == pull {
		origin, destination = destination, origin
	}
	create := l.tx.LogSincronizacionUsuario.Create().SetID(receipt.ID).
		SetOrganizacionID(l.tenant.ID).SetNillableClienteOrigenID(origin).SetNillableClienteDestinoID(destination).
		SetInstalacion(other.name).SetUsuarioID(receipt.Account).
		SetTipoSincronizacion(synclog.TipoSincronizacion(receipt.Kind)).SetDireccion(synclog.Direccion(receipt.Direction)).
		SetOperacion(synclog.Operacion(receipt.Operation)).SetEstado(synclog.Estado(receipt.Status)).
		SetNillableMensajeError(text.OrNil(text.Clean(receipt.Error, maxMessage))).
		SetNillableHashAntes(text.OrNil(text.Clean(receipt.HashBefore, 64))).
		SetNillableHashDespues(text.OrNil(text.Clean(receipt.HashAfter, 64))).
		SetNillableOperador(text.OrNil(text.Clean(receipt.Operator, 200))).
		SetDuracionMs(min(max(receipt.DurationMS, 0), int(time.Hour.Milliseconds()))).SetFechaSincronizacion(l.Clock.Now())
	if receipt.Operator == other.operator {
		create.SetNillableUsuarioEjecutorID(other.executor)
	}
	fields, changes := []string{}, map[string]schema.Cambio{}
	for _, name := range allFields {
		if slices.Contains(receipt.Fields, name) {
			fields = append(fields, name)
		}
		if change, ok := receipt.Changes[name]; ok {
			changes[name] = schema.Cambio{Antes: portable(change.Antes), Despues: portable(change.Despues)}
		}
	}
	if len(changes) > 0 {
		create.SetCambiosDetectados(changes)
	}
	return create.SetCamposSincronizados(fields)
}
