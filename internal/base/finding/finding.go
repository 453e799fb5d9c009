// Package finding is what a check of an installation tells its operator.
package finding

import (
	"errors"
	"strings"
)

// Level says how much a finding matters.
type Level int

// The levels, from least to worst.
const (
	// OK needs nothing.
	OK Level = iota
	// Advice is something that works, and could work better.
	Advice
	// Broken is something that fails or is unsafe, although the service starts.
	Broken
	// Fatal stops the start.
	Fatal
)

func (l Level) String() string { return [...]string{"ok", "advice", "broken", "fatal"}[l] }

// MarshalText names the level in JSON.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// Finding is the outcome of one check. It holds no secret.
type Finding struct {
	// Check is a short name that does not change, such as "encoding".
	Check   string `json:"check"`
	Level   Level  `json:"level"`
	Summary string `json:"summary"`
	// Remedy says what to do, and SQL holds the statements that do it, if any can.
	Remedy string   `json:"remedy,omitempty"`
	SQL    []string `json:"sql,omitempty"`
}

// String is the summary and what to do about it, on one line.
func (f Finding) String() string {
	line := f.Summary
	if f.Remedy != "" {
		line += ": " + f.Remedy
	}
	if len(f.SQL) > 0 {
		line += ": " + strings.Join(f.SQL, "; ") + ";"
	}
	return line
}

// Err joins the fatal findings, and is nil if there are none.
func Err(findings []Finding) error {
	var fatal []error
	for _, each := range findings {
		if each.Level == Fatal {
			fatal = append(fatal, errors.New(each.String()))
		}
	}
	return errors.Join(fatal...)
}
