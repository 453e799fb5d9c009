package token

import (
	"context"
	"crypto/x509"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

const (
	// SigningDelay is how long a new key is published before it signs. It covers
	// JWKSMaxAge, then the 30 seconds that Node's jose leaves between fetches,
	// and leaves 30 more for clocks that disagree.
	SigningDelay = JWKSMaxAge + time.Minute
	// retirement is how long a key stays published after it stops signing.
	retirement = config.MaxAccessTTL + 5*time.Minute
)

// Rotation asks for a new signing key.
type Rotation struct {
	// Key comes from GenerateKey or ParseKey.
	Key *Key
	// RevokeAll refuses the tokens of every earlier key at once.
	RevokeAll bool
	// RevokeID does so for the one key with this kid.
	RevokeID string
}

// Rotated says what a rotation did.
type Rotated struct {
	Key     KeyInfo
	Revoked []string // kids
}

// Rotate stores a new key in tx. It signs after SigningDelay, or at once if the
// key that was signing is revoked. Running services see it through Watch.
func (k *Keyring) Rotate(ctx context.Context, tx *database.Tx, rotation Rotation) (Rotated, error) {
	if err := query.LockSigningKeys(ctx, tx); err != nil {
		return Rotated{}, err
	}
	now := k.clock.Now()
	rows, err := allKeys(ctx, tx.Client)
	if err != nil {
		return Rotated{}, err
	}
	if err := k.checkRotation(rotation, rows); err != nil {
		return Rotated{}, err
	}
	earlier := describe(rows, now)
	revokes := func(key KeyInfo) bool {
		return key.State != Revoked && (rotation.RevokeAll || key.ID == rotation.RevokeID)
	}

	added := KeyInfo{ID: rotation.Key.ID(), State: Signing, CreatedAt: now, SignsFrom: now}
	if slices.ContainsFunc(earlier, func(key KeyInfo) bool { return key.State == Signing && !revokes(key) }) {
		added.State, added.SignsFrom = Pending, now.Add(SigningDelay)
	}
	// The order of creation decides which key signs, whatever this machine's clock says.
	if len(earlier) > 0 && !now.After(earlier[0].CreatedAt) {
		added.CreatedAt = earlier[0].CreatedAt.Add(time.Microsecond)
	}

	rotated := Rotated{Key: added}
	for _, key := range earlier {
		update := tx.ClaveFirma.UpdateOneID(key.ID)
		switch {
		case revokes(key):
			rotated.Revoked = append(rotated.Revoked, key.ID)
			update.SetFechaRevocacion(now).SetClavePrivada([]byte{})
		case key.State == Signing || key.State == Pending:
			update.SetPublicadaHasta(added.SignsFrom.Add(retirement))
		default:
			continue
		}
		if err := update.Exec(ctx); err != nil {
			return Rotated{}, fmt.Errorf("retire signing key %s: %w", key.ID, err)
		}
	}
	return rotated, k.store(ctx, tx, rotation.Key, added)
}

func (k *Keyring) checkRotation(rotation Rotation, rows []*ent.ClaveFirma) error {
	has := func(id string) bool {
		return slices.ContainsFunc(rows, func(row *ent.ClaveFirma) bool { return row.ID == id })
	}
	if has(rotation.Key.ID()) {
		return fault.Say(fault.Conflict, i18n.T("Esa clave ya se ha usado para firmar", "That key has already been used for signing"))
	}
	if rotation.RevokeID != "" && !has(rotation.RevokeID) {
		return fault.Say(fault.NotFound, i18n.T("Ninguna clave de firma tiene ese kid", "No signing key has that kid"))
	}
	// A key sealed under a mistyped secret would be of no use to the running services.
	for _, row := range rows {
		if row.FechaRevocacion == nil {
			der, err := k.box.Open(sealPurpose(row.ID), row.ClavePrivada)
			clear(der)
			return err
		}
	}
	return nil
}

// Seed stores key as the first signing key, unless there is one already.
// Of several instances that start together on an empty database, one wins.
func (k *Keyring) Seed(ctx context.Context, key *Key) error {
	return k.db.Tx(ctx, func(tx *database.Tx) error {
		if err := query.LockSigningKeys(ctx, tx); err != nil {
			return err
		}
		now := k.clock.Now()
		if exists, err := publishedKeys(tx.Client, now).Exist(ctx); err != nil || exists {
			return err
		}
		return k.store(ctx, tx, key, KeyInfo{ID: key.ID(), CreatedAt: now, SignsFrom: now})
	})
}

func (k *Keyring) store(ctx context.Context, tx *database.Tx, key *Key, info KeyInfo) error {
	private, err := x509.MarshalPKCS8PrivateKey(key.private)
	if err != nil {
		return fmt.Errorf("encode a signing key: %w", err)
	}
	defer clear(private)
	public, err := x509.MarshalPKIXPublicKey(&key.private.PublicKey)
	if err != nil {
		return fmt.Errorf("encode a signing key: %w", err)
	}
	err = tx.ClaveFirma.Create().SetID(info.ID).
		SetClavePrivada(k.box.Seal(sealPurpose(info.ID), private)).SetClavePublica(public).
		SetFechaCreacion(info.CreatedAt).SetFirmaDesde(info.SignsFrom).
		Exec(ctx)
	if err != nil {
		return fmt.Errorf("store a signing key: %w", err)
	}
	return nil
}
