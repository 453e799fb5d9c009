package guessable

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/trustelem/zxcvbn/match"
	"github.com/trustelem/zxcvbn/matching"
	"github.com/trustelem/zxcvbn/scoring"

	"github.com/portero-auth/portero/internal/base/text"
)

const (
	// enoughGuesses is where zxcvbn calls a password safely unguessable.
	enoughGuesses = 1e8
	// What a habit multiplies the guesses by. The library takes any third part for enough, "Hola2024!" included.
	punctuationFactor = 10
	endingFactor      = 100
	// ownWordFactor is the worth of a name that the attacker knows, and of where in the password it stands.
	ownWordFactor = 100

	// longestJudged bounds the library's work, which grows with the square of the length and with each kind of symbol.
	longestJudged  = 32
	shortestWord   = 3
	shortestNumber = 7
)

// spellings are a password with more and more of its owner's habits taken off: "¡Ñandú-2024!", "¡nandu-2024!", "nandu2024", "nandu".
type spellings struct{ folded, bare, stem string }

var (
	punctuation = regexp.MustCompile(`^[^\pL\pN]+|[^\pL\pN]+$|[^\pL\pN@$]`)
	usualEnding = regexp.MustCompile(`^(.*\pL)(?:(?:19|20)\d\d|\d\d?|0?123(?:4(?:56?)?)?)$`)
	notLetter   = regexp.MustCompile(`\PL+`)
	unleet      = strings.NewReplacer("4", "a", "@", "a", "3", "e", "1", "i", "0", "o", "5", "s", "$", "s", "7", "t")
)

func spellingsOf(plain string) spellings {
	folded := text.Fold(plain)
	bare := punctuation.ReplaceAllString(folded, "")
	return spellings{folded: folded, bare: bare, stem: usualEnding.ReplaceAllString(bare, "$1")}
}

func (s spellings) common() bool {
	if guesses(s.folded) < enoughGuesses {
		return true
	}
	// Many symbols are no habit: they are the password.
	if removed := len([]rune(s.folded)) - len([]rune(s.bare)); removed > 3 {
		return false
	}
	return s.bare != s.folded && guesses(s.bare)*punctuationFactor < enoughGuesses ||
		s.stem != s.bare && guesses(s.stem)*endingFactor < enoughGuesses
}

// builtOn reports whether little is left of the password without the words of these names.
func (s spellings) builtOn(names []string) bool {
	rest := s.bare
	for _, word := range wordsOf(names) {
		// Replacing a digit by a letter keeps every position.
		for at := strings.Index(unleet.Replace(rest), word); at >= 0; at = strings.Index(unleet.Replace(rest), word) {
			rest = rest[:at] + rest[at+len(word):]
		}
	}
	return rest != s.bare && guesses(rest)*ownWordFactor < enoughGuesses
}

// wordsOf lists each name whole and in its parts, longest first.
func wordsOf(names []string) (words []string) {
	for _, name := range names {
		name = text.Fold(name)
		whole := punctuation.ReplaceAllString(name, "")
		words = append(append(words, unleet.Replace(whole)), notLetter.Split(name, -1)...)
		// A phone is written with or without its prefixes.
		for ; len(whole) >= shortestNumber && notLetter.FindString(whole) == whole; whole = whole[1:] {
			words = append(words, unleet.Replace(whole))
		}
	}
	slices.SortFunc(words, func(a, b string) int { return len(b) - len(a) })
	return slices.DeleteFunc(words, func(word string) bool { return len(word) < shortestWord })
}

// guesses is zxcvbn's estimate. It gives an unmatched character ten values, which
// would refuse short random passwords, so a letter gets more here.
func guesses(folded string) float64 {
	runes := []rune(folded)
	if len(runes) == 0 {
		return 1
	}
	estimate := cheapestReading(string(runes[:min(len(runes), longestJudged)]))
	return estimate.Guesses * math.Pow(5, float64(unmatchedLetters(estimate.Sequence)))
}

// cheapestReading weighs the words found here with the library's dates, keyboard runs, sequences and repeats.
func cheapestReading(folded string) scoring.Result {
	patterns := matching.Omnimatch(folded, nil)
	for _, found := range patterns {
		if found.Pattern == "repeat" { // the library judged what is repeated without any words
			found.BaseGuesses = cheapestReading(found.BaseToken).Guesses
		}
	}
	return scoring.MostGuessableMatchSequence(folded, append(knownWords().matches(folded), patterns...), false)
}

func unmatchedLetters(parts []*match.Match) (count int) {
	for _, part := range parts {
		if part.Pattern == "bruteforce" {
			count += len(notLetter.ReplaceAllString(part.Token, ""))
		}
	}
	return count
}
