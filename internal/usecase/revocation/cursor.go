package revocation

import (
	"encoding/base64"
	"encoding/binary"
	"hash/fnv"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database/query"
)

const (
	cursorFormat    = 1
	maxCursorLength = 16 << 10
)

// cursor is what a follower has been told. The zero cursor has been told nothing.
type cursor struct {
	query.FeedPosition
	// keys is a digest of the revoked kids, so that a new one ends a wait.
	keys int64
}

func digestKeys(kids []string) int64 {
	digest := fnv.New32a()
	for _, kid := range kids {
		_, _ = digest.Write([]byte(kid)) // a hash never fails
	}
	return int64(digest.Sum32())
}

// String gives open transactions as distances from the horizon, two or three
// characters each, so that a busy server's cursor still fits in a URL.
func (c cursor) String() string {
	raw := append([]byte{cursorFormat}, c.Session[:]...)
	for _, number := range []int64{c.keys, c.ID, c.Horizon} {
		raw = binary.AppendVarint(raw, number)
	}
	for _, open := range c.Open {
		raw = binary.AppendVarint(raw, c.Horizon-open)
	}
	return base64.RawURLEncoding.EncodeToString(raw)
}

func parseCursor(text string) (cursor, error) {
	var c cursor
	if text == "" {
		return c, nil
	}
	if len(text) > maxCursorLength {
		return c, fault.Invalid(fault.TooLong("cursor", maxCursorLength))
	}
	raw, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(raw) <= len(c.Session) || raw[0] != cursorFormat {
		return c, badCursor()
	}
	var numbers []int64
	for rest := raw[1+copy(c.Session[:], raw[1:]):]; len(rest) > 0; {
		number, size := binary.Varint(rest)
		if size <= 0 || number < 0 {
			return c, badCursor()
		}
		numbers, rest = append(numbers, number), rest[size:]
	}
	if len(numbers) < 3 {
		return c, badCursor()
	}
	c.keys, c.ID, c.Horizon = numbers[0], numbers[1], numbers[2]
	for _, distance := range numbers[3:] {
		c.Open = append(c.Open, c.Horizon-distance)
	}
	return c, nil
}

func badCursor() error {
	return fault.Invalid(fault.Malformed("cursor", i18n.T("No es un cursor de este servicio", "Is not a cursor from this service")))
}
