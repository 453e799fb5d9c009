package usersync

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/replicacuenta"
)

// entry is one account and its replica, locked.
type entry struct {
	replica Replica
	// row has no ID until it is first saved.
	row *ent.ReplicaCuenta
	// account is nil if the tenant has none with this id.
	account *ent.CuentaUsuario
	// barred accounts hold a global role or are another tenant's.
	barred bool
	// origins counts, at the centre, the origins of deactivations that each key has added.
	origins map[uuid.UUID]int
}

func (e *entry) countOrigins(key uuid.UUID, added int) {
	if e.origins == nil {
		e.origins = map[uuid.UUID]int{}
	}
	e.origins[key] += added
}

// storedReplica is a replica's row, in which a trigger notes a deactivation until the row is next saved.
type storedReplica struct {
	Replica
	Deactivated bool              `json:"desactivada,omitempty"`
	Origins     map[uuid.UUID]int `json:"origenes,omitempty"`
}

// load locks accounts and brings their replicas up to date, so that no merge overwrites a local
// edit unseen. Accounts are locked before replicas are read, as erasure does.
func (l *ledger) load(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*entry, error) {
	entries := make(map[uuid.UUID]*entry, len(ids))
	if len(ids) == 0 {
		return entries, nil
	}
	accounts, err := l.lockAccounts(ctx, ids...)
	if err != nil {
		return nil, err
	}
	barred, err := l.barred(ctx, ids)
	if err != nil {
		return nil, err
	}
	rows, err := l.replicas(replicacuenta.CuentaUsuarioIDIn(ids...)).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read replicas: %w", err)
	}
	for _, id := range ids {
		entries[id] = &entry{replica: newReplica(id), row: &ent.ReplicaCuenta{}, barred: barred[id]}
	}
	for _, account := range accounts {
		entries[account.ID].account = account
	}
	deactivated := map[uuid.UUID]bool{}
	for _, row := range rows {
		var stored storedReplica
		if err := json.Unmarshal(row.Registro, &stored); err != nil {
			return nil, fmt.Errorf("read a replica: %w", err)
		}
		e := entries[row.CuentaUsuarioID]
		e.row, e.replica, deactivated[row.CuentaUsuarioID] = row, stored.Replica, stored.Deactivated
		e.origins = stored.Origins
	}
	for _, id := range ids {
		if err := l.observe(ctx, entries[id], deactivated[id]); err != nil {
			return nil, err
		}
		delete(deactivated, id) // ids may repeat
	}
	return entries, nil
}

// observe turns what differs between an account and its replica into local edits.
func (l *ledger) observe(ctx context.Context, e *entry, deactivated bool) error {
	switch {
	case e.account != nil && !e.replica.Erased:
		seen := e.replica.observed(e.account, l.origin, deactivated)
		if seen.same(e.replica) {
			return nil
		}
		e.replica = seen
	case e.account == nil && !e.barred && e.replica.known() && (!e.replica.Erased || e.row.Secuencia == 0):
		// Another program's DELETE is an erasure too, and has not been through Forget.
		e.replica, e.row.Entrante, l.erased = Replica{ID: e.replica.ID, Erased: true}, nil, true
		if err := blankLog(ctx, l.tx, l.tenant.ID, e.replica.ID); err != nil {
			return err
		}
	default:
		return nil
	}
	l.offer(e.row)
	return l.save(ctx, e)
}

func (l *ledger) save(ctx context.Context, e *entry) (err error) {
	row := e.row
	if row.Registro, err = json.Marshal(storedReplica{Replica: e.replica, Origins: e.origins}); err != nil {
		return err
	}
	fill := func(m *ent.ReplicaCuentaMutation) {
		m.SetRegistro(row.Registro)
		m.SetSecuencia(row.Secuencia)
		m.SetRetenida(row.Retenida)
		m.SetPorEnviar(row.PorEnviar)
		m.SetRechazada(row.Rechazada)
		if len(row.Entrante) > 0 {
			m.SetEntrante(row.Entrante)
		} else if row.ID != 0 {
			m.ClearEntrante()
		}
	}
	if row.ID != 0 {
		update := l.updateReplicas(replicacuenta.ID(row.ID))
		fill(update.Mutation())
		return update.Exec(ctx)
	}
	create := l.tx.ReplicaCuenta.Create().SetOrganizacionID(l.tenant.ID).SetCuentaUsuarioID(e.replica.ID)
	fill(create.Mutation())
	created, err := create.Save(ctx)
	if err == nil {
		row.ID = created.ID
	}
	return err
}

func decodeReplica(stored json.RawMessage) (replica Replica, err error) {
	if err = json.Unmarshal(stored, &replica); err != nil {
		err = fmt.Errorf("read a replica: %w", err)
	}
	return replica, err
}
