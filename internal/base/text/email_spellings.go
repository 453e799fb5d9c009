package text

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/cases"
)

// Case folding turns two lowercase letters of everyday words into others, ß into ss and ς into σ.
// Mail to the result would reach another mailbox, so an address keeps them.
var outsideKeptLetters = regexp.MustCompile(`[^ßς]+`)

func foldLocalPart(local string) string {
	return outsideKeptLetters.ReplaceAllStringFunc(strings.ReplaceAll(local, "ẞ", "ß"), func(part string) string { return cases.Fold().String(part) })
}

// EmailKey is the same for all the spellings of an address that Email returned.
func EmailKey(address string) string {
	return strings.ReplaceAll(strings.ReplaceAll(address, "ß", "ss"), "ς", "σ")
}

const maxSpellings = 32

// EmailSpellings lists an address and the others that are the same in capitals, as straße@ and
// strasse@ are. They name one account. No real address has more than are listed.
func EmailSpellings(address string) []string {
	key := EmailKey(address)
	if !strings.Contains(key, "ss") && !strings.Contains(key, "σ") {
		return []string{address}
	}
	spellings := slices.Compact([]string{key, address})
	for i := 0; i < len(spellings); i++ {
		from := spellings[i]
		for at := range strings.Index(from, "@") {
			for _, pair := range [][2]string{{"ss", "ß"}, {"σ", "ς"}} {
				if rest, found := strings.CutPrefix(from[at:], pair[0]); found && len(spellings) < maxSpellings {
					if other := from[:at] + pair[1] + rest; !slices.Contains(spellings, other) {
						spellings = append(spellings, other)
					}
				}
			}
		}
	}
	return spellings
}
