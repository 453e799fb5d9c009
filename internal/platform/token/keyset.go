package token

import (
	"context"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/clavefirma"
)

var errNoKey = errors.New("there is no signing key")

// loadedKey is a stored key, parsed. It never changes once it is in a keySet.
type loadedKey struct {
	jwk     JWK
	public  *rsa.PublicKey
	private *rsa.PrivateKey // nil if this process's secret does not open it

	signsFrom      time.Time
	publishedUntil *time.Time
}

func (key *loadedKey) published(now time.Time) bool {
	return key.publishedUntil == nil || now.Before(*key.publishedUntil)
}

// keySet is the keys that were published at the last reload, newest first.
type keySet []*loadedKey

func (set keySet) find(id string, now time.Time) *loadedKey {
	for _, key := range set {
		if key.jwk.ID == id && key.published(now) {
			return key
		}
	}
	return nil
}

// signer is the newest key whose time has come. If none has, this machine's
// clock is behind the one that stored them, and the oldest is the right one.
func (set keySet) signer(now time.Time) *loadedKey {
	var oldest *loadedKey
	for _, key := range set {
		if key.private == nil || !key.published(now) {
			continue
		}
		if !key.signsFrom.After(now) {
			return key
		}
		oldest = key
	}
	return oldest
}

func publishedKeys(client *ent.Client, now time.Time) *ent.ClaveFirmaQuery {
	return client.ClaveFirma.Query().
		Where(
			clavefirma.FechaRevocacionIsNil(),
			clavefirma.Or(clavefirma.PublicadaHastaIsNil(), clavefirma.PublicadaHastaGT(now)),
		).
		Order(ent.Desc(clavefirma.FieldFechaCreacion))
}

// readKeys replaces the keys in memory. One that does not open is an error,
// but it still verifies, and it does not hold back another's revocation.
func (k *Keyring) readKeys(ctx context.Context) error {
	now := k.clock.Now()
	rows, err := publishedKeys(k.db.Client, now).All(ctx)
	if err != nil {
		return fmt.Errorf("read the signing keys: %w", err)
	}
	var problem error
	if len(rows) == 0 {
		problem = errNoKey
	}
	known, set := k.loaded(), make(keySet, 0, len(rows))
	for _, row := range rows {
		var key loadedKey
		if old := known.find(row.ID, now); old != nil && old.private != nil {
			key = *old
		} else if key, err = k.parseRow(row); err != nil {
			problem = fmt.Errorf("signing key %s: %w", row.ID, err)
		}
		if key.public != nil {
			key.signsFrom, key.publishedUntil = row.FirmaDesde, row.PublicadaHasta
			set = append(set, &key)
		}
	}
	k.keys.Store(&set)
	return problem
}

// parseRow returns as much of the key as it could read, also with an error.
func (k *Keyring) parseRow(row *ent.ClaveFirma) (loadedKey, error) {
	parsed, err := x509.ParsePKIXPublicKey(row.ClavePublica)
	if err != nil {
		return loadedKey{}, err
	}
	public, ok := parsed.(*rsa.PublicKey)
	if !ok {
		return loadedKey{}, errNotRSA
	}
	key := loadedKey{jwk: newJWK(row.ID, public), public: public}
	der, err := k.box.Open(sealPurpose(row.ID), row.ClavePrivada)
	if err != nil {
		return key, err
	}
	defer clear(der)
	key.private, err = parsePKCS8(der) // parsing also precomputes it for signing
	return key, err
}

func sealPurpose(id string) string { return "clave_firma:" + id }
