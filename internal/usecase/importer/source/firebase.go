package source

import (
	"encoding/base64"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/text"
)

var firebase = system{
	code: "firebase", name: "Firebase",
	marks:  []string{"localid", "uid providerdata", "uid passwordsalt"},
	unused: "passwordupdatedat",
	adapt: func(r *row) {
		r.salt = r.take("salt", "passwordsalt")
		r.supply("emailverified", "false") // which it may leave out
		if r.take("mfainfo", "multifactor") != "" {
			r.note(noteFactor)
		}
	},
	hash: func(r *row, hash string) (string, error) {
		switch {
		case hash == base64.StdEncoding.EncodeToString([]byte("REDACTED")):
			return "", errors.New("it was withheld; export again with the permission firebaseauth.configs.getHashConfig")
		case r.file.keys.firebase.SignerKey == "":
			return "", errors.New("it needs the project's password hash parameters, which Firebase's console shows above its users; save them in a file for --hash-config")
		}
		r.Keyed = true
		return r.file.keys.firebase.Hash(hash, r.salt)
	},
}

// firebaseTime is milliseconds since 1970, perhaps as a spreadsheet shows them.
var firebaseTime = regexp.MustCompile(`^(1\d{12}([.,]0+)?|1[.,]\d+[eE]\+?12|1([,.\s\x{a0}]\d{3}){4}([.,]00)?)$`)

// firebaseColumns names the cells of a row of Firebase's CSV, which has no header. It does
// not quote the commas of a photo's address, so the columns after the providers may lie further on.
func firebaseColumns(cells []string) []string {
	const created = 23
	if len(cells) <= created || !slices.Contains(yes, text.Fold(strings.TrimSpace(cells[2]))) && !slices.Contains(no, text.Fold(strings.TrimSpace(cells[2]))) {
		return nil
	}
	further := slices.IndexFunc(cells[created:], func(cell string) bool { return firebaseTime.MatchString(strings.TrimSpace(cell)) })
	if further < 0 {
		return nil
	}
	names := strings.Fields("localId email emailVerified passwordHash salt displayName photoUrl")
	names = append(names, slices.Repeat([]string{"providerUserInfo"}, created+further-len(names))...)
	return append(names, "createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes")
}
