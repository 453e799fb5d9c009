// Package english takes zxcvbn's ranked word lists away from it. Left with them, the library fills 5 MB of maps
// at every start of either program, which takes longer than all other packages' set-up together.
//
// Go initialises packages in the order of their import paths, each once its imports are done. This one sorts before
// the library's matchers, so it runs first as long as it imports nothing but the lists. A test in guessable holds that.
package english

import "github.com/trustelem/zxcvbn/frequency"

var lists = frequency.FrequencyLists

func init() { frequency.FrequencyLists = nil }

// Take hands over the lists, each with its likeliest word first, and keeps none.
func Take() (taken map[string][]string) {
	taken, lists = lists, nil
	return taken
}
