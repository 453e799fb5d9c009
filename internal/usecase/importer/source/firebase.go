package source

import (
	"encoding/base64"
	"errors"
	"regexp"
	"slices"
	"strings"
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
	if len(cells) <= created || truth(cells[2]) == Unstated {
		return nil
	}
	further := slices.IndexFunc(cells[created:], func(cell string) bool { return firebaseTime.MatchString(strings.TrimSpace(cell)) })
	hasPhoto := slices.ContainsFunc(cells[:created], func(cell string) bool { return strings.Contains(cell, "://") })
	// Were the time of creation damaged, the next time would pass for it, and "disabled" for a phone.
	if phone := created + further + 2; further < 0 || further > 0 && !hasPhoto || phone < len(cells) && truth(cells[phone]) != Unstated {
		return nil
	}
	names := strings.Fields("localId email emailVerified passwordHash salt displayName photoUrl")
	names = append(names, slices.Repeat([]string{"providerUserInfo"}, created+further-len(names))...)
	return append(names, "createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes")
}
