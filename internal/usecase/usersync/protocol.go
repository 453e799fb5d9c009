package usersync

import (
	"encoding/json"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/schema"
)

// The routes that a shop calls at the centre.
const (
	ExchangePath = "/api/v1/sync/exchange"
	NewsPath     = "/api/v1/sync/news"
)

// The directions, as seen from the shop.
const (
	push = "push"
	pull = "pull"
	both = "both"
)

// What starts a run.
const (
	manual    = "manual"
	automatic = "auto"
	scheduled = "scheduled"
)

// A request must fit in 64 KiB. Its replicas come first, and receipts fill the rest.
const (
	replicaBytes = 32 << 10
	requestBytes = 54 << 10
)

// ExchangeRequest is what a shop sends in one exchange.
type ExchangeRequest struct {
	Key       uuid.UUID `json:"clave_id" doc:"From the last reply."`
	Exchanges int64     `json:"intercambios" doc:"From the last reply."`
	Cursor    int64     `json:"cursor" minimum:"0" doc:"From the last reply."`

	Trigger   string `json:"tipo" enum:"manual,auto,scheduled"`
	Direction string `json:"direccion" enum:"push,pull,both"`
	Operator  string `json:"operador,omitempty" doc:"Who started a manual run."`
	Interval  int64  `json:"intervalo,omitempty" minimum:"0" doc:"Seconds between scheduled runs."`
	Pull      bool   `json:"recibir,omitempty" doc:"Asks for the changes after the cursor."`
	Orders    bool   `json:"solo_bajas,omitempty" doc:"Also takes replicas that hold nothing but the centre's deactivation."`

	Replicas  []Replica   `json:"cuentas,omitempty" maxItems:"50"`
	Receipts  []Receipt   `json:"recibos,omitempty" maxItems:"100"`
	Confirmed []uuid.UUID `json:"confirmados,omitempty" maxItems:"100" doc:"The receipts of the last reply."`
}

// ExchangeReply is the centre's answer.
type ExchangeReply struct {
	Key       uuid.UUID `json:"clave_id"`
	Exchanges int64     `json:"intercambios"`
	Restart   bool      `json:"reiniciar,omitempty" doc:"Nothing was done: the shop must offer everything again, from cursor 0."`
	Cursor    int64     `json:"cursor"`
	More      bool      `json:"hay_mas,omitempty"`

	Refused  []RefusedReplica `json:"rechazadas,omitempty"`
	Replicas []Replica        `json:"cuentas,omitempty"`
	Receipts []Receipt        `json:"recibos,omitempty"`
}

// RefusedReplica names the fields of a replica that could not be applied.
type RefusedReplica struct {
	ID     uuid.UUID `json:"id"`
	Fields []string  `json:"campos"`
}

// SyncNews tells a shop whether an exchange would bring it anything.
type SyncNews struct {
	Waiting bool `json:"hay_cambios"`
}

// Receipt is a log row on its way to the other installation.
type Receipt struct {
	ID         uuid.UUID                `json:"log_id"`
	Account    uuid.UUID                `json:"usuario_id"`
	Kind       string                   `json:"tipo_sincronizacion"`
	Direction  string                   `json:"direccion"`
	Operation  string                   `json:"operacion"`
	Status     string                   `json:"estado"`
	Error      string                   `json:"mensaje_error,omitempty"`
	Fields     []string                 `json:"campos_sincronizados,omitempty"`
	Changes    map[string]schema.Cambio `json:"cambios_detectados,omitempty"`
	HashBefore string                   `json:"hash_antes,omitempty"`
	HashAfter  string                   `json:"hash_despues,omitempty"`
	Operator   string                   `json:"operador,omitempty"`
	DurationMS int                      `json:"duracion_ms"`
}

// fit returns the first items whose JSON takes at most limit bytes, and how many bytes that is.
func fit[T Replica | Receipt](items []T, limit int) (fitting []T, size int) {
	for i, item := range items {
		encoded, _ := json.Marshal(item) // neither type has anything that can fail
		if size+len(encoded) > limit {
			return items[:i], size
		}
		size += len(encoded) + 1
	}
	return items, size
}

func idsOfReplicas(replicas []Replica) []uuid.UUID {
	ids := make([]uuid.UUID, len(replicas))
	for i, replica := range replicas {
		ids[i] = replica.ID
	}
	return ids
}
