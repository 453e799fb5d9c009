package config

import (
	"fmt"
	"strings"

	"github.com/agext/levenshtein"

	"github.com/portero-auth/portero/internal/base/text"
)

const maxNameShown = 64

// unknownSetting complains of a name that no setting has, and suggests the nearest.
func unknownSetting(name, where string) error {
	var known []string
	for _, d := range table {
		known = append(known, d.keys()...)
	}
	known = append(known, "webhooks")
	for _, spelling := range []string{canonical(name), "AUTH_" + canonical(name)} {
		if near := nearest(spelling, known); near != "" && near != name {
			return fmt.Errorf("%s (%s): unknown setting; did you mean %s?", text.Clean(name, maxNameShown), where, near)
		}
	}
	if mayBeSecret(name) {
		return fmt.Errorf("%s: expected the name of a setting", where)
	}
	return fmt.Errorf("%s (%s): unknown setting", text.Clean(name, maxNameShown), where)
}

// mayBeSecret tells a name from the tail of a key that was pasted over two lines.
func mayBeSecret(name string) bool {
	mixedCase := name != strings.ToLower(name) && name != strings.ToUpper(name)
	return !namePattern.MatchString(name) || (len(name) > 16 && (mixedCase || !strings.ContainsAny(name, "_-.")))
}

// nearest is the candidate that name is most likely a slip for, or empty.
func nearest(name string, candidates []string) string {
	if len(name) > maxNameShown {
		return ""
	}
	best, fewest := "", len(name)/4+1
	for _, candidate := range candidates {
		if edits := levenshtein.Distance(strings.ToUpper(name), strings.ToUpper(candidate), nil); edits < fewest {
			best, fewest = candidate, edits
		}
	}
	return best
}
