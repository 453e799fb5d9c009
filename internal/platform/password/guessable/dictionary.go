package guessable

import (
	"cmp"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/trustelem/zxcvbn/match"

	"github.com/portero-auth/portero/internal/platform/password/guessable/english"
)

// entry is a word, and its best place in any list.
type entry struct {
	word string
	rank int
}

// dictionary is sorted by word, so the words that begin alike are a slice of it.
type dictionary []entry

var knownWords = sync.OnceValue(func() (all dictionary) {
	lists := english.Take()
	lists["spanish"] = strings.Fields(spanish)
	size := 0
	for _, list := range lists {
		size += len(list)
	}
	all = make(dictionary, 0, size)
	for _, list := range lists {
		for i, word := range list {
			all = append(all, entry{word: strings.ToLower(word), rank: i + 1})
		}
	}
	slices.SortFunc(all, func(a, b entry) int { return cmp.Or(strings.Compare(a.word, b.word), a.rank-b.rank) })
	return slices.CompactFunc(all, func(a, b entry) bool { return a.word == b.word })
})

// standsFor has the letters that a digit or symbol is typed in place of.
var standsFor = map[byte]string{
	'0': "o", '1': "il", '2': "z", '3': "e", '4': "a", '5': "s", '6': "g", '7': "lt", '8': "b", '9': "g",
	'!': "i", '$': "s", '%': "x", '+': "t", '@': "a", '|': "il", '(': "c", '<': "c", '[': "c", '{': "c",
}

// matches finds the words in a password: as they are, with symbols for letters, and backwards.
func (d dictionary) matches(folded string) (found []*match.Match) {
	runes := []rune(folded)
	slices.Reverse(runes)
	backwards := string(runes)
	for start := range folded {
		d.spelledBy(folded[start:], 0, standsFor, func(e entry) { found = append(found, e.at(folded, start)) })
	}
	for start := range backwards {
		d.spelledBy(backwards[start:], 0, nil, func(e entry) {
			end := len(folded) - start
			found = append(found, &match.Match{
				Pattern: "dictionary", I: end - len(e.word), J: end - 1, Token: folded[end-len(e.word) : end], Rank: e.rank, Reversed: true,
			})
		})
	}
	return found
}

// spelledBy yields the words that typed begins with. All of d agree with it in their first `read` bytes.
func (d dictionary) spelledBy(typed string, read int, disguises map[byte]string, yield func(entry)) {
	if len(d) > 0 && len(d[0].word) == read {
		// A lone 1 or 4 is not the English word "i" or "a".
		if read > 1 || read == 1 && d[0].word[0] == typed[0] {
			yield(d[0])
		}
		d = d[1:]
	}
	if len(d) == 0 || read == len(typed) {
		return
	}
	for _, next := range []byte(typed[read:read+1] + disguises[typed[read]]) {
		from := sort.Search(len(d), func(i int) bool { return d[i].word[read] >= next })
		to := sort.Search(len(d), func(i int) bool { return d[i].word[read] > next })
		d[from:to].spelledBy(typed, read+1, disguises, yield)
	}
}

// at describes the word as it was typed from a position on.
func (e entry) at(folded string, start int) *match.Match {
	token := folded[start : start+len(e.word)]
	found := &match.Match{Pattern: "dictionary", I: start, J: start + len(token) - 1, Token: token, Rank: e.rank}
	if found.L33t = token != e.word; found.L33t {
		found.Sub = map[string]string{}
		for i := range len(token) {
			if token[i] != e.word[i] {
				found.Sub[token[i:i+1]] = e.word[i : i+1]
			}
		}
	}
	return found
}
