package passkey

import (
	"context"
	"fmt"
	"time"

	"github.com/go-webauthn/webauthn/protocol/webauthncose"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	stored "github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
)

// Key is a passkey on its way to another installation, where it works for the same account id and domain.
type Key struct {
	Name       string    `json:"nombre"`
	Domain     string    `json:"dominio"`
	ID         []byte    `json:"credencial_id"`
	PublicKey  []byte    `json:"clave_publica"`
	Transports []string  `json:"transportes"`
	Counter    int64     `json:"contador"`
	Syncable   bool      `json:"sincronizable"`
	Synced     bool      `json:"sincronizada"`
	CreatedAt  time.Time `json:"fecha_creacion"`
}

// Whole reports whether a key from a file has all that a sign-in needs, within WebAuthn's limits.
func (k Key) Whole() bool {
	const maxDomain, maxID = 253, 1023
	_, err := webauthncose.ParsePublicKey(k.PublicKey)
	return err == nil && len(k.ID) > 0 && len(k.ID) <= maxID && text.Clean(k.Name, maxName) != "" &&
		k.Domain != "" && k.Domain == text.Clean(k.Domain, maxDomain)
}

// Export returns the passkeys of some accounts. The caller has authorised it.
func Export(ctx context.Context, db *ent.Client, accounts []uuid.UUID) (map[uuid.UUID][]Key, error) {
	rows, err := db.Passkey.Query().Where(stored.CuentaUsuarioIDIn(accounts...)).Order(stored.ByID()).All(ctx)
	keys := map[uuid.UUID][]Key{}
	for _, row := range rows {
		keys[row.CuentaUsuarioID] = append(keys[row.CuentaUsuarioID], Key{
			Name: row.Nombre, Domain: row.Dominio, ID: row.CredencialID, PublicKey: row.ClavePublica, Transports: row.Transportes,
			Counter: row.Contador, Syncable: row.Sincronizable, Synced: row.Sincronizada, CreatedAt: row.FechaCreacion,
		})
	}
	return keys, err
}

// Restore gives its passkeys back to an account that tx has just created.
func Restore(ctx context.Context, tx *database.Tx, account uuid.UUID, keys []Key) error {
	for _, key := range keys {
		err := tx.Passkey.Create().SetCuentaUsuarioID(account).SetNombre(text.Clean(key.Name, maxName)).SetDominio(key.Domain).
			SetCredencialID(key.ID).SetClavePublica(key.PublicKey).SetTransportes(append([]string{}, key.Transports...)).SetContador(key.Counter).
			SetSincronizable(key.Syncable).SetSincronizada(key.Synced).SetFechaCreacion(key.CreatedAt.UTC()).Exec(ctx)
		if err != nil {
			return fmt.Errorf("store a passkey: %w", err)
		}
	}
	return nil
}
