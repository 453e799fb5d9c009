package usersync

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
)

// maxReceipts is more than an exchange makes, so that a backlog of them shrinks.
const maxReceipts = 2 * batchSize

// owedReceipts are the oldest rows that the other side has not confirmed.
func (l *ledger) owedReceipts(ctx context.Context, to peer) ([]Receipt, error) {
	rows, err := l.tx.LogSincronizacionUsuario.Query().Where(synclog.InformarA(to.link)).
		Order(synclog.ByFechaSincronizacion(), synclog.ByID()).Limit(maxReceipts).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the receipts to send: %w", err)
	}
	receipts := make([]Receipt, len(rows))
	for i, row := range rows {
		receipts[i] = Receipt{
			ID: row.ID, Account: row.UsuarioID, Kind: string(row.TipoSincronizacion), Direction: string(row.Direccion),
			Operation: string(row.Operacion), Status: string(row.Estado), Error: row.MensajeError,
			Fields: row.CamposSincronizados, Changes: row.CambiosDetectados, HashBefore: row.HashAntes, HashAfter: row.HashDespues,
			Operator: row.Operador, DurationMS: row.DuracionMs,
		}
	}
	return receipts, nil
}

func (l *ledger) confirmReceipts(ctx context.Context, by peer, ids []uuid.UUID) error {
	if len(ids) == 0 {
		return nil
	}
	return l.tx.LogSincronizacionUsuario.Update().Where(synclog.IDIn(ids...), synclog.InformarA(by.link)).ClearInformarA().Exec(ctx)
}

// storeReceipts copies the other side's rows, once each. One about a person who is gone from here arrives blank.
func (l *ledger) storeReceipts(ctx context.Context, from peer, receipts []Receipt) error {
	if len(receipts) == 0 {
		return nil
	}
	accounts := make([]uuid.UUID, len(receipts))
	for i, receipt := range receipts {
		accounts[i] = receipt.Account
	}
	entries, err := l.load(ctx, accounts)
	if err != nil {
		return err
	}
	stored, err := l.tx.LogSincronizacionUsuario.Query().Where(synclog.IDIn(idsOf(receipts)...)).IDs(ctx)
	if err != nil {
		return err
	}
	var rows []*ent.LogSincronizacionUsuarioCreate
	var synced []uuid.UUID
	for _, receipt := range receipts {
		e := entries[receipt.Account]
		if slices.Contains(stored, receipt.ID) || !e.replica.known() || !receipt.wellFormed() {
			continue
		}
		if e.account == nil || e.barred {
			receipt.Changes, receipt.HashBefore, receipt.HashAfter, receipt.Error = nil, "", "", ""
		} else if receipt.Status != string(synclog.EstadoFallido) {
			synced = append(synced, receipt.Account)
		}
		stored, rows = append(stored, receipt.ID), append(rows, l.insertRow(from, receipt))
	}
	if err := l.tx.LogSincronizacionUsuario.CreateBulk(rows...).Exec(ctx); err != nil {
		return fmt.Errorf("store receipts: %w", err)
	}
	return l.tx.CuentaUsuario.Update().Where(cuentausuario.IDIn(synced...)).SetFechaUltimaSincronizacion(l.Clock.Now()).Exec(ctx)
}

func (r Receipt) wellFormed() bool {
	return errors.Join(
		synclog.TipoSincronizacionValidator(synclog.TipoSincronizacion(r.Kind)), synclog.DireccionValidator(synclog.Direccion(r.Direction)),
		synclog.OperacionValidator(synclog.Operacion(r.Operation)), synclog.EstadoValidator(synclog.Estado(r.Status)),
	) == nil
}

func idsOf(receipts []Receipt) []uuid.UUID {
	ids := make([]uuid.UUID, len(receipts))
	for i, receipt := range receipts {
		ids[i] = receipt.ID
	}
	return ids
}
