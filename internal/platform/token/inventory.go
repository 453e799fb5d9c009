package token

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/clavefirma"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// keepRetired is how long an unpublished key can still be seen in a listing.
const keepRetired = 30 * 24 * time.Hour

// KeyState is where a key is in its life: see the package comment.
type KeyState string

// The states of a key.
const (
	Pending  KeyState = "pending"
	Signing  KeyState = "signing"
	Retiring KeyState = "retiring"
	Retired  KeyState = "retired"
	Revoked  KeyState = "revoked"
)

// KeyInfo describes a stored key, without its material.
type KeyInfo struct {
	ID             string     `json:"kid"`
	State          KeyState   `json:"state"`
	CreatedAt      time.Time  `json:"created_at"`
	SignsFrom      time.Time  `json:"signs_from"`
	PublishedUntil *time.Time `json:"published_until"`
	RevokedAt      *time.Time `json:"revoked_at"`
}

// List describes every stored key, newest first.
func (k *Keyring) List(ctx context.Context) ([]KeyInfo, error) {
	rows, err := allKeys(ctx, k.db.Client)
	return describe(rows, k.clock.Now()), err
}

// RevokedIDs returns the kid of every revoked key, in a stable order.
func (k *Keyring) RevokedIDs(ctx context.Context) ([]string, error) {
	ids, err := k.db.ClaveFirma.Query().Where(clavefirma.FechaRevocacionNotNil()).Order(clavefirma.ByID()).IDs(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the revoked keys: %w", err)
	}
	return ids, nil
}

func allKeys(ctx context.Context, client *ent.Client) ([]*ent.ClaveFirma, error) {
	rows, err := client.ClaveFirma.Query().Order(ent.Desc(clavefirma.FieldFechaCreacion)).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the signing keys: %w", err)
	}
	return rows, nil
}

// describe takes rows newest first, and picks the signer as keySet.signer does.
func describe(rows []*ent.ClaveFirma, now time.Time) []KeyInfo {
	keys := make([]KeyInfo, len(rows))
	var signer *KeyInfo
	for i, row := range rows {
		key := &keys[i]
		*key = KeyInfo{
			ID: row.ID, CreatedAt: row.FechaCreacion, SignsFrom: row.FirmaDesde,
			PublishedUntil: row.PublicadaHasta, RevokedAt: row.FechaRevocacion,
		}
		switch {
		case key.RevokedAt != nil:
			key.State, key.PublishedUntil = Revoked, nil
		case key.PublishedUntil != nil && !now.Before(*key.PublishedUntil):
			key.State = Retired
		case signer != nil && !signer.SignsFrom.After(now):
			key.State = Retiring
		default:
			key.State, signer = Pending, key
		}
	}
	if signer != nil {
		signer.State = Signing
	}
	return keys
}

// Reseal encrypts with the current secret the keys that a previous one sealed,
// and returns how many there were.
func (k *Keyring) Reseal(ctx context.Context) (resealed int, err error) {
	err = k.db.Tx(ctx, func(tx *database.Tx) error {
		resealed = 0
		if err := query.LockSigningKeys(ctx, tx); err != nil {
			return err
		}
		rows, err := tx.ClaveFirma.Query().Where(clavefirma.FechaRevocacionIsNil()).All(ctx)
		if err != nil {
			return err
		}
		for _, row := range rows {
			sealed, changed, err := k.box.Reseal(sealPurpose(row.ID), row.ClavePrivada)
			if changed {
				resealed++
				err = tx.ClaveFirma.UpdateOneID(row.ID).SetClavePrivada(sealed).Exec(ctx)
			}
			if err != nil {
				return fmt.Errorf("reseal signing key %s: %w", row.ID, err)
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return resealed, nil
}

// Purge deletes the keys that retired long ago and returns how many. A revoked
// key's row stays, without the private half, so that it cannot be supplied again.
func (k *Keyring) Purge(ctx context.Context) (purged int, err error) {
	err = k.db.Tx(ctx, func(tx *database.Tx) error {
		purged, err = tx.ClaveFirma.Delete().
			Where(clavefirma.FechaRevocacionIsNil(), clavefirma.PublicadaHastaLT(k.clock.Now().Add(-keepRetired))).
			Exec(ctx)
		return err
	})
	return purged, err
}
