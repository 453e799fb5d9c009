package report

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
)

const (
	sampleSize = 100
	// commonFrom is how many of a sample must hold a trigram for it to be left out of the index's work.
	commonFrom = sampleSize / 4
	// shortWord is the longest that has too few trigrams to spare any.
	shortWord = 8
	// leastAsked is the least of a word that the index is asked for, or it would find too many.
	leastAsked = 6
)

// wordPart leaves out punctuation, beside which the index would look up a lone initial.
var wordPart = regexp.MustCompile(`[\pL\pN]{3,}`)

// sample is the search text of the newest accounts. The trigram index reads the whole list of each trigram
// that it is given, and those of a mail domain or a dialling code list nearly everyone: the sample
// tells them from the rest. One that misleads makes a search slower, and changes no answer.
type sample []string

// sampleFor is empty unless a word is long enough to gain by it.
func (v view) sampleFor(ctx context.Context, words []string) (sample, error) {
	if !slices.ContainsFunc(words, func(word string) bool { return len(word) > shortWord }) {
		return nil, nil
	}
	texts, err := v.CuentaUsuario.Query().Order(descending.by("fecha_creacion")).Limit(sampleSize).Select(cuentausuario.FieldBusqueda).Strings(ctx)
	if err != nil {
		return nil, fmt.Errorf("sample the search text: %w", err)
	}
	return texts, nil
}

// contains is cuentausuario.BusquedaContains, with the index asked only for the word's rare parts.
func (s sample) contains(word string) predicate.CuentaUsuario {
	if parts := s.rareParts(word); len(word) > shortWord && len(strings.Join(parts, "")) >= leastAsked {
		return throughParts(word, parts)
	}
	return cuentausuario.BusquedaContains(word)
}

// containsAmongOthers is contains for one word of several. Together they find few rows, so
// the cost is in the lists: trigrams that do not overlap tell nearly as much, in half as many.
func (s sample) containsAmongOthers(word string) predicate.CuentaUsuario {
	var trigrams []string
	for _, part := range s.rareParts(word) {
		for letters, end := []rune(part), 3; end < len(letters)+3; end += 3 {
			last := min(end, len(letters))
			trigrams = append(trigrams, string(letters[last-3:last]))
		}
	}
	return throughParts(word, trigrams)
}

func throughParts(word string, parts []string) predicate.CuentaUsuario {
	if len(parts) == 0 || parts[0] == word {
		return cuentausuario.BusquedaContains(word)
	}
	// No index serves this expression, so the whole word is only checked in the rows that the parts find.
	all := []predicate.CuentaUsuario{func(selector *entsql.Selector) { selector.Where(entsql.Contains("(busqueda || '')", word)) }}
	for _, part := range parts {
		all = append(all, cuentausuario.BusquedaContains(part))
	}
	return cuentausuario.And(all...)
}

// rareParts is what remains of a word without its common trigrams.
func (s sample) rareParts(word string) []string {
	whole, rest := []rune(word), []rune(word)
	for end := 3; end <= len(whole); end++ {
		if s.common(string(whole[end-3 : end])) {
			copy(rest[end-3:], []rune("   "))
		}
	}
	return wordPart.FindAllString(string(rest), -1)
}

func (s sample) common(trigram string) bool {
	holders := 0
	for _, text := range s {
		if strings.Contains(text, trigram) {
			holders++
		}
	}
	return holders >= commonFrom
}
