// Package challenge remembers a sign-in that needs one more step. Its token is
// opaque, short-lived and good for that step alone, so it can never pass for an access token.
package challenge

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/desafio"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/schema"
)

// Kind is the step that is awaited.
type Kind = desafio.Tipo

// The steps.
const (
	PasswordChange = desafio.TipoCAMBIO_PASSWORD
	SecondFactor   = desafio.TipoMFA
	Enrolment      = desafio.TipoALTA_MFA
	SSOCode        = desafio.TipoCODIGO_SSO
	MailedCode     = desafio.TipoCODIGO_EMAIL
)

var lifetimes = map[Kind]time.Duration{
	PasswordChange: 10 * time.Minute,
	SecondFactor:   5 * time.Minute,
	Enrolment:      10 * time.Minute,
	SSOCode:        time.Minute,
	MailedCode:     10 * time.Minute,
}

// Progress is what a sign-in has established so far.
type Progress struct {
	// Methods are the proofs given, by their names in the amr claim.
	Methods []string      `json:"amr"`
	Device  device.Device `json:"device"`
	// Provider is the identity provider that vouched, if one did.
	Provider string `json:"provider,omitempty"`
	// At is when the person proved who they are, if that was elsewhere or earlier.
	At time.Time `json:"at,omitzero"`
	// Ceiling is that of the provider that vouched.
	Ceiling *schema.Techo `json:"ceiling,omitempty"`
	// WantsFactor demands a second factor that neither the account nor its tenant would.
	WantsFactor bool `json:"wants_factor,omitempty"`
	// Binding ties an SSO code to the app that asked for it, and a mailed code to its request.
	Binding string `json:"binding,omitempty"`
}

// Challenge is a pending step.
type Challenge struct {
	Kind    Kind
	Account uuid.UUID
	Progress

	hash   string
	misses int32
}

// Issue stores a challenge and returns its token.
func Issue(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, kind Kind, progress Progress, now time.Time) (string, error) {
	plain, _ := token.NewOpaque()
	return plain, Store(ctx, tx, plain, account, kind, progress, now)
}

// Store is Issue with a token that the caller has made.
func Store(ctx context.Context, tx *database.Tx, plain string, account *ent.CuentaUsuario, kind Kind, progress Progress, now time.Time) error {
	encoded, err := json.Marshal(progress)
	if err != nil {
		return err
	}
	err = tx.Desafio.Create().SetID(token.Hash(plain)).SetCuentaUsuarioID(account.ID).SetTipo(kind).SetDatos(encoded).
		SetVersionCredencial(account.VersionCredencial).SetFechaExpiracion(now.Add(lifetimes[kind])).Exec(ctx)
	if err != nil {
		return fmt.Errorf("store the challenge: %w", err)
	}
	return nil
}

// Find returns the live challenge of one of these kinds that a token names, or Unauthenticated.
func Find(ctx context.Context, db *ent.Client, plain string, now time.Time, kinds ...Kind) (Challenge, error) {
	row, err := db.Desafio.Query().
		Where(desafio.ID(token.Hash(plain)), desafio.TipoIn(kinds...), desafio.FechaExpiracionGT(now)).
		WithCuenta().Only(ctx)
	if ent.IsNotFound(err) {
		return Challenge{}, gone()
	}
	if err != nil {
		return Challenge{}, fmt.Errorf("read the challenge: %w", err)
	}
	if account := row.Edges.Cuenta; account == nil || account.VersionCredencial != row.VersionCredencial {
		return Challenge{}, gone()
	}
	found := Challenge{Kind: row.Tipo, Account: row.CuentaUsuarioID, hash: row.ID, misses: row.Intentos}
	return found, json.Unmarshal(row.Datos, &found.Progress)
}

// Spend uses the challenge up. Of several parallel calls, one succeeds.
func (c Challenge) Spend(ctx context.Context, tx *database.Tx) error {
	deleted, err := tx.Desafio.Delete().Where(desafio.ID(c.hash)).Exec(ctx)
	if err == nil && deleted == 0 {
		return gone()
	}
	return err
}

// Miss counts a wrong guess at a challenge that was found with its account held. The last one allowed spends it.
func (c Challenge) Miss(ctx context.Context, tx *database.Tx, allowed int32) error {
	if c.misses+1 >= allowed {
		return c.Spend(ctx, tx)
	}
	return tx.Desafio.Update().Where(desafio.ID(c.hash)).AddIntentos(1).Exec(ctx)
}

// Void drops the pending challenges of these accounts.
func Void(ctx context.Context, tx *database.Tx, accounts ...uuid.UUID) error {
	_, err := tx.Desafio.Delete().Where(desafio.CuentaUsuarioIDIn(accounts...)).Exec(ctx)
	return err
}

func gone() error {
	return fault.Say(fault.Unauthenticated, i18n.T(
		"El token temporal no es válido o expiró. Inicie sesión de nuevo",
		"The temporary token is invalid or has expired. Sign in again"))
}
