package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/sheet"
)

// Claim is one user's hold on one email. The email alone would not do: in Django, two users may have the same.
type Claim string

func claimOf(user, email string) Claim {
	address, _ := text.ParseEmail(email) // one that is not valid makes no account
	return Claim(user + " " + text.EmailKey(address))
}

func claimByID(id, email string) Claim { return claimOf("id "+id, email) }

// claimByName serves dumpdata --natural-foreign, which refers to a user by the name that they sign in with.
func claimByName(name, email string) Claim { return claimOf("name "+name, email) }

// Verdicts tells which claims django-allauth has verified, and which it has not. It keeps them
// in a table of its own, which an export may have before or after the users.
func (r *Reader) Verdicts(file *io.SectionReader, encoding string, each func(Claim, Answer) error) error {
	const table = "account_emailaddress"
	if r.system != &django || r.Format == "CSV" {
		return nil
	}
	emails, err := sheet.Open(file, sheet.Options{Encoding: encoding, Table: table, Score: scoreHeader})
	if errors.Is(err, sheet.ErrNoSuchTable) {
		return nil
	} else if err != nil {
		return err
	}
	defer emails.Close()
	for {
		record, err := emails.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		fields := record.Fields
		switch isTable := strings.HasSuffix(strings.ToLower(emails.Format), table); {
		case firstOf(fields, "model") == "account.emailaddress":
			fields = emails.Object(firstOf(fields, "fields"))
		case !isTable:
			continue
		case record.Problem != "":
			// It may be the one that says "not verified".
			return fmt.Errorf("%s: a row of %s cannot be read: %s", record.Place, table, record.Problem)
		}
		user, email := firstOf(fields, "user", "userid"), firstOf(fields, "email")
		claim := claimByID(user, email)
		if natural := []string{}; json.Unmarshal([]byte(user), &natural) == nil && len(natural) == 1 {
			claim = claimByName(natural[0], email)
		}
		if verified := truth(firstOf(fields, "verified")); verified != Unstated && user != "" {
			if err := each(claim, verified); err != nil {
				return err
			}
		}
	}
}
