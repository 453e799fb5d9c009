package source

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

var keycloak = system{
	code: "keycloak", name: "Keycloak",
	marks: []string{
		"username createdtimestamp", "username credentials", "realmroles", "disableablecredentialtypes", "serviceaccountclientid", "realm enabled",
	},
	unused: "disableablecredentialtypes",
	adapt: func(r *row) {
		if r.has("realm") && !r.has("username") {
			r.Problem = "this is a realm without its users; export it with kc.sh export --users realm_file"
		}
		if r.get("serviceaccountclientid") != "" {
			r.Skip = skipService
		}
		r.MustChange = strings.Contains(r.take("requiredactions"), "UPDATE_PASSWORD")
		for _, each := range decode[[]credential](r, "credentials") {
			switch kind := sheet.Key(each.Type); {
			case kind == "password":
				r.supply("passwordhash", each.hash(r))
				r.MustChange = r.MustChange || each.Temporary
			case strings.HasSuffix(kind, "otp"), strings.HasPrefix(kind, "webauthn"), kind == "recoveryauthncodes":
				r.note(noteFactor)
			case kind != "passwordhistory":
				r.note(fmt.Sprintf("have a credential of the type %.30q, which is not imported", each.Type))
			}
		}
	},
}

type credential struct {
	Type string
	// Temporary is how a realm written by hand asks for a change.
	Temporary bool
	// These hold JSON with the fields below. Before Keycloak 8, those were here, and Value was a password in clear.
	SecretData, CredentialData string

	Value, HashedSaltedValue, Salt, Algorithm string
	HashIterations                            int
	AdditionalParameters                      struct{ Memory, Parallelism, Type, Version []string }
}

// hash writes the credential in the usual form of its algorithm.
func (c credential) hash(r *row) string {
	if c.SecretData == "" {
		if c.Value != "" {
			return "{noop}" + c.Value
		}
		c.Value = c.HashedSaltedValue
	} else if json.Unmarshal([]byte(c.SecretData), &c) != nil || json.Unmarshal([]byte(c.CredentialData), &c) != nil {
		r.complain("credentials", "The password's secretData or credentialData is not JSON")
		return ""
	}
	first := func(list []string, otherwise string) string { return cmp.Or(append(list, otherwise)...) }
	switch more := c.AdditionalParameters; {
	case c.Algorithm == "argon2":
		version := strings.NewReplacer("1.3", "19", "1.0", "16").Replace(first(more.Version, "1.3"))
		return fmt.Sprintf("$argon2%s$v=%s$m=%s,t=%d,p=%s$%s$%s",
			first(more.Type, "id"), version, first(more.Memory, "7168"), c.HashIterations, first(more.Parallelism, "1"), c.Salt, c.Value)
	case strings.HasPrefix(c.Algorithm, "pbkdf2"):
		// Of Keycloak's 64 bytes, the first 30 prove as much, at half the work or less.
		return fmt.Sprintf("$%s$i=%d$%s$%.40s", c.Algorithm, c.HashIterations, c.Salt, c.Value)
	case strings.HasPrefix(c.Value, "$2"): // from a bcrypt extension
		return c.Value
	case c.Value != "":
		r.complain("credentials", fmt.Sprintf("this kind of hash is not supported: it is labelled %.30q", c.Algorithm))
	}
	return ""
}
