package person

import (
	"context"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// refuseTwins does for the other spellings of some emails what the unique constraint does for their own.
// It follows the write, so that an account is never its own twin.
func refuseTwins(ctx context.Context, tx *database.Tx, emails ...string) error {
	var keys, twins []string
	for _, email := range emails {
		others := slices.DeleteFunc(text.EmailSpellings(email), func(spelling string) bool { return spelling == email })
		if len(others) > 0 {
			keys, twins = append(keys, text.EmailKey(email)), append(twins, others...)
		}
	}
	if len(keys) == 0 {
		return nil
	}
	slices.Sort(keys)
	if err := query.LockEmailKeys(ctx, tx, keys); err != nil {
		return err
	}
	taken, err := tx.CuentaUsuario.Query().Where(cuentausuario.EmailIn(twins...)).Exist(ctx)
	if taken {
		return fault.New(fault.EmailAlreadyExists)
	}
	return err
}

// spellingOnFile is the spelling of an email that a known customer has, or else the email itself.
func spellingOnFile(known map[string]*ent.Cliente, email string) string {
	for _, spelling := range append([]string{email}, text.EmailSpellings(email)...) {
		if known[spelling] != nil {
			return spelling
		}
	}
	return email
}
