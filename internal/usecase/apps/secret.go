package apps

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// MaxOverlap is the longest that a replaced secret may go on working, and DefaultOverlap how long it does unless told.
const (
	MaxOverlap     = 30 * 24 * time.Hour
	DefaultOverlap = 24 * time.Hour
)

// RotateSecret returns the app with a new secret. The old one works through the overlap, so that a
// deployment needs no downtime. With none, as after a leak, the app's own tokens are revoked too.
func (s *Service) RotateSecret(ctx context.Context, by actor.Actor, name string, overlap time.Duration) (rotated App, err error) {
	err = s.change(ctx, by, name, func(tx *database.Tx, row *ent.Aplicacion) error {
		switch {
		case overlap < 0 || overlap > MaxOverlap:
			return fault.Invalid(fault.OutOfRange("solape_horas", 0, int(MaxOverlap.Hours())))
		case row.EsPublica:
			return NoSecret()
		}
		now := s.Clock.Now()
		row.SecretoAnteriorHasta = new(now.Add(overlap))
		rotated = s.describe(row)
		rotated.Secret = newSecret()
		update := tx.Aplicacion.UpdateOneID(row.ID).SetSecretoHash(token.Hash(rotated.Secret)).SetFechaModificacion(now)
		if overlap > 0 {
			update.SetSecretoAnteriorHash(row.SecretoHash).SetSecretoAnteriorHasta(*row.SecretoAnteriorHasta)
		} else if err := s.revokeOwnTokens(ctx, tx, row); err != nil {
			return err
		} else {
			update.ClearSecretoAnteriorHash().ClearSecretoAnteriorHasta()
		}
		if err := update.Exec(ctx); err != nil {
			return err
		}
		return s.record(ctx, tx, by, row, audit.Metadata{Action: "app.rotate-secret", Until: *row.SecretoAnteriorHasta})
	})
	return rotated, err
}

// newSecret has 256 bits, for which a fast hash is as good as a slow one. No character of it needs escaping.
func newSecret() string { return strings.ToLower(rand.Text() + rand.Text()) }

// revokeOwnTokens ends the session that an app's own tokens name, here and in every guard that follows the feed.
func (s *Service) revokeOwnTokens(ctx context.Context, tx *database.Tx, row *ent.Aplicacion) error {
	// The margin is for a token that is being signed as this commits.
	if err := query.AddToFeed(ctx, tx, row.SesionServicio, s.Clock.Now().Add(MachineTokenTTL+time.Minute)); err != nil {
		return err
	}
	return tx.Aplicacion.UpdateOneID(row.ID).SetSesionServicio(uuid.New()).Exec(ctx)
}

// NoSecret is the refusal to rotate the secret of a public app.
func NoSecret() error {
	return fault.Say(fault.Conflict, i18n.T("Una aplicación pública no tiene secreto", "A public app has no secret"))
}
