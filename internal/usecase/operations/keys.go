package operations

import (
	"context"
	"errors"
	"fmt"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// ListKeys describes the signing keys, newest first.
func (s *Service) ListKeys(ctx context.Context, by actor.Actor) ([]token.KeyInfo, error) {
	if err := s.authorize(ctx, by); err != nil {
		return nil, err
	}
	return s.Keyring.List(ctx)
}

// RotateKey adds a signing key, which it generates unless the rotation has one.
func (s *Service) RotateKey(ctx context.Context, by actor.Actor, rotation token.Rotation) (rotated token.Rotated, err error) {
	if err := s.authorize(ctx, by); err != nil {
		return token.Rotated{}, err
	}
	if rotation.Key == nil {
		if rotation.Key, err = token.GenerateKey(); err != nil {
			return token.Rotated{}, err
		}
	}
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		if rotated, err = s.Keyring.Rotate(ctx, tx, rotation); err != nil {
			return err
		}
		entries := []audit.Entry{keyEntry("keys.rotate", rotated.Key.ID)}
		for _, kid := range rotated.Revoked {
			entries = append(entries, keyEntry("keys.revoke", kid))
		}
		return s.Audit.Record(ctx, tx, by, entries...)
	})
	return rotated, err
}

func keyEntry(action, kid string) audit.Entry {
	return audit.Entry{Type: audit.ConfigurationChange, Meta: audit.Metadata{Action: action, Object: kid}}
}

// Sealed is one kind of secret at rest. Reseal returns how many of them had a previous key.
type Sealed struct {
	Name   string
	Reseal func(context.Context) (int, error)
}

// Resealed says how many secrets of one kind were encrypted anew.
type Resealed struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
}

// Reseal encrypts with AUTH_SECRET_KEY whatever still needs AUTH_SECRET_KEY_PREVIOUS.
// If it is interrupted, running it again does the rest.
func (s *Service) Reseal(ctx context.Context, by actor.Actor) ([]Resealed, error) {
	if err := s.authorize(ctx, by); err != nil {
		return nil, err
	}
	var done []Resealed
	for _, kind := range s.Sealed {
		count, err := kind.Reseal(ctx)
		if err := errors.Join(err, s.record(ctx, by, "keys.reseal", kind.Name, count)); err != nil {
			return nil, fmt.Errorf("reseal %s: %w", kind.Name, err)
		}
		done = append(done, Resealed{Name: kind.Name, Count: count})
	}
	return done, nil
}
