package webhook

import (
	"strings"

	"github.com/google/uuid"
)

// AttemptSubject is the subject of an event about a login name that belongs to no
// account. Payloads are sealed, so this is how an erasure finds such events later.
func AttemptSubject(login string) uuid.UUID {
	return uuid.NewSHA1(uuid.Nil, []byte(strings.ToLower(login)))
}
