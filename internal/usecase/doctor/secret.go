package doctor

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"regexp"
	"slices"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
)

// secret proves the key as a start does: on the signing keys.
func (e *exam) secret(ctx context.Context) (findings []finding.Finding, err error) {
	used, err := e.db.ClaveFirma.Query().Exist(ctx)
	if err != nil {
		return nil, err
	}
	if used && e.leftItsKeyBehind() {
		return only(fatal("this database already has a secret, and a new one would not open it", "set AUTH_SECRET_KEY_FILE="+e.cfg.KeyFile()))
	}
	key := e.cfg.Secret.Key
	if key == "" {
		switch key, err = e.cfg.GeneratedKey(); {
		case errors.Is(err, fs.ErrNotExist) && !used:
			return only(fine("the first start will generate it"))
		case err != nil:
			return only(fatal(err.Error(), "restore the file, run as its owner, or set AUTH_SECRET_KEY to the database's secret"))
		}
		if info, err := os.Stat(e.cfg.KeyFile()); err == nil && database.OpenToAll(info.Mode()) {
			findings = append(findings, broken("every user of this machine can open "+e.cfg.KeyFile(), "chmod 600 it"))
		}
	}
	if isGuessable(key) {
		findings = append(findings, advice("AUTH_SECRET_KEY does not look random",
			`make one with "openssl rand -base64 32", and change to it as "Keys" in docs/running/operations.md shows`))
	}
	if !used {
		return append(findings, fine("it has encrypted nothing yet")), nil
	}
	switch err := e.openSigningKeys(ctx, key); {
	case errors.Is(err, secret.ErrWrongKey):
		return append(findings, fatal(secret.ErrWrongKey.Error(), "set the right one; while changing it, keep the old one in AUTH_SECRET_KEY_PREVIOUS")), nil
	case err != nil:
		return findings, err
	case len(e.cfg.Secret.Previous) > 0:
		return append(findings, advice("a change of secret is unfinished",
			"once every instance has the new one in AUTH_SECRET_KEY, run `authctl keys reseal` and drop AUTH_SECRET_KEY_PREVIOUS")), nil
	}
	return append(findings, fine("it opens the signing keys")), nil
}

// leftItsKeyBehind reports a move to production, which does not read the key that development generated.
func (e *exam) leftItsKeyBehind() bool {
	_, err := e.cfg.GeneratedKey()
	return e.cfg.Production && e.cfg.Secret.Key == "" && err == nil
}

func (e *exam) openSigningKeys(ctx context.Context, key string) error {
	box, err := secret.NewBox(key, e.cfg.Secret.Previous...)
	if err != nil {
		return err
	}
	// Unlike Load, Refresh makes no key.
	return token.NewKeyring(e.db, box, e.Clock, e.cfg.PublicURL, e.cfg.Tokens.Audience).Refresh(ctx)
}

var placeholder = regexp.MustCompile(`(?i)change.?(me|this|it)|replace|example|password|secret`)

// isGuessable knows filler and placeholders. Even 32 random hexadecimal digits have more than 8 different ones.
func isGuessable(key string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values([]rune(key))))) <= 8 || placeholder.MatchString(key)
}
