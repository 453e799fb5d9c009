package password

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/internal/platform/password/bcryptlanes"
)

// NeedsUpgrade reports whether hash is foreign or weaker than the configured cost.
func (h *Hasher) NeedsUpgrade(hash string) bool {
	if hash == "" || hash == None {
		return false
	}
	parsed, err := bcryptlanes.Parse(hash)
	return err != nil || parsed.Cost() < h.cost
}

// Upgrade returns what should replace a hash that plain has just matched, which may be the hash itself.
// The hash may have forgiven part of what was typed, and a slip there must not become the password.
func (h *Hasher) Upgrade(ctx context.Context, hash, plain string) (string, error) {
	if !h.NeedsUpgrade(hash) {
		return hash, nil
	}
	old, normal := h.read(hash), norm.NFC.String(plain)
	switch {
	case old.derived != nil && old.derived.respell != nil && strings.TrimSpace(plain) != plain:
		return hash, nil
	case old.derived == nil && old.bcrypt.cuts() && len(normal) >= maxBytes:
		upgraded, err := h.Hash(ctx, normal[:maxBytes])
		return AsCutting(upgraded), err
	case len(normal) <= maxBytes:
		return h.Hash(ctx, plain)
	case old.bcrypt.prehashed && old.bcrypt.parsed.Cost() >= h.cost:
		return hash, nil
	}
	// The old hash read all of a long password, and so does this one.
	upgraded, err := h.Hash(ctx, fmt.Sprintf("%x", sha256.Sum256([]byte(normal))))
	return prehashedLabel + "$" + upgraded, err
}
