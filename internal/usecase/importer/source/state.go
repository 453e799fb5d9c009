package source

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/sheet"
)

var (
	// The last of each is MySQL's BIT(1), as its clients print it.
	yes = strings.Fields("si s yes y true t verdadero v vrai wahr verdadeiro sim on x 0x01 \x01")
	no  = strings.Fields("no n false f falso faux falsch nao off 0x00 \x00")

	activeWords   = strings.Fields("activo activa active enabled habilitado habilitada alta")
	disabledWords = strings.Fields("inactivo inactiva inactive disabled deactivated deshabilitado deshabilitada desactivado desactivada " +
		"blocked bloqueado bloqueada banned suspended suspendido suspendida baja")
	deletedWords = strings.Fields("deleted eliminado eliminada borrado borrada")
)

// truth reads a word or a number that says yes or no. Access writes -1 for yes.
func truth(value string) Answer {
	word := text.Fold(strings.TrimSpace(value))
	number, malformed := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
	switch {
	case slices.Contains(yes, word), malformed == nil && math.Abs(number) == 1:
		return Yes
	case slices.Contains(no, word), malformed == nil && number == 0:
		return No
	}
	return Unstated
}

// answer reads yes or no. A time says yes, as one in deleted_at does.
func (r *row) answer(column, value string) Answer {
	switch plain := truth(value); {
	case isNull(value), plain != Unstated:
		return plain
	case zeroTime.MatchString(value):
		return No
	case someTime.MatchString(value):
		return Yes
	}
	r.complain(column, "Must be yes or no, such as sí, no, true, false, VERDADERO, FALSO, 1 or 0, or a time")
	return Unstated
}

// readState reports whether it understood the field, or has complained of it.
func (r *row) readState(which meaning, field sheet.Field) bool {
	says := func(answer Answer) bool { return r.answer(field.Name, field.Value) == answer }
	// These only inform, so a value that is not understood is no reason to refuse the row.
	isSet := func() bool { return !isNull(field.Value) && truth(field.Value) != No }
	switch which {
	case active:
		if isNull(field.Value) {
			r.note(fmt.Sprintf("have nothing in %.40q, which is taken for active", field.Name))
		}
		r.Disabled = !r.readStatus(field.Value) && says(No) || r.Disabled
	case disabled:
		r.Disabled = !r.readStatus(field.Value) && says(Yes) || r.Disabled
	case deleted:
		r.Deleted = says(Yes) || r.Deleted
	case bannedUntil:
		r.readBan(field)
	case status:
		return r.readStatus(field.Value)
	case guest:
		if says(Yes) {
			r.Skip = skipGuest
		}
	case staff:
		if isSet() {
			r.note(noteStaff)
		}
	default:
		if isSet() {
			r.note(noteFactor)
		}
	}
	return true
}

// readStatus knows only words: "estado" may as well be a region, and a number may mean anything.
func (r *row) readStatus(value string) bool {
	switch word := text.Fold(value); {
	case slices.Contains(disabledWords, word):
		r.Disabled = true
	case slices.Contains(deletedWords, word):
		r.Deleted = true
	default:
		return slices.Contains(activeWords, word)
	}
	return true
}

// readBan lets a ban that ends within a year end here too. A longer one is how systems disable people.
func (r *row) readBan(field sheet.Field) {
	if isNull(field.Value) {
		return
	}
	now := r.file.now
	switch until, known := readTime(field.Value, now); {
	case !known:
		r.complain(field.Name, fmt.Sprintf("%q does not say for sure when; write it as 2030-12-31 23:59", text.Clean(field.Value, 40)))
	case until.After(now.AddDate(1, 0, 0)):
		r.Disabled = true
	case until.After(now) && until.After(r.LockedUntil):
		r.LockedUntil = until
	}
}
