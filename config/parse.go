package config

import (
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
)

// A parser checks a value and stores it. Its error never quotes the value,
// which may be a secret.
type parser func(c *Config, value string) error

// A reader is the half of a parser that checks.
type reader[T any] func(value string) (T, error)

func into[T any](read reader[T], field func(*Config) *T) parser {
	return func(c *Config, value string) (err error) {
		*field(c), err = read(value)
		return err
	}
}

// refusal is a complaint in both languages, for values that a tenant can also give.
type refusal i18n.Text

func (r refusal) Error() string { return strings.ToLower(r.EN[:1]) + r.EN[1:] }

func between(lowest, highest int) reader[int] {
	return func(value string) (int, error) {
		n, err := strconv.Atoi(value)
		if err != nil || n < lowest || n > highest {
			why := i18n.T("Debe ser un número entero entre %s y %s", "Must be a whole number between %s and %s")
			return 0, refusal(why.With(strconv.Itoa(lowest), strconv.Itoa(highest)))
		}
		return n, nil
	}
}

// span reads a count of the unit that the setting's name states.
func span(unit time.Duration, highest int) reader[time.Duration] { return spanFrom(1, unit, highest) }

// spanOrNever is span for a setting that 0 turns off.
func spanOrNever(unit time.Duration, highest int) reader[time.Duration] {
	return spanFrom(0, unit, highest)
}

func spanFrom(lowest int, unit time.Duration, highest int) reader[time.Duration] {
	count := between(lowest, highest)
	return func(value string) (time.Duration, error) {
		n, err := count(value)
		return time.Duration(n) * unit, err
	}
}

func interval(value string) (time.Duration, error) {
	d, err := time.ParseDuration(value)
	if err != nil || (d != 0 && d < time.Second) {
		return 0, errors.New("must be 0, or a second or more with its unit, such as 30s, 5m or 1h")
	}
	return d, nil
}

func oneOf(choices ...string) reader[string] {
	return func(value string) (string, error) {
		if value = strings.ToLower(value); !slices.Contains(choices, value) {
			return "", refusal(fault.NotOneOf("", choices...).Message)
		}
		return value, nil
	}
}

// either reads a choice of two as a boolean.
func either(off, on string) reader[bool] {
	choose := oneOf(off, on)
	return func(value string) (bool, error) {
		choice, err := choose(value)
		return choice == on, err
	}
}

func boolean(value string) (bool, error) {
	switch strings.ToLower(value) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, errors.New("must be true or false")
}

// each reads a list, separated by commas or line breaks.
func each[T any](read reader[T]) reader[[]T] {
	return func(value string) ([]T, error) {
		var items []T
		for field := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == ',' || r == '\n' }) {
			if field = strings.TrimSpace(field); field == "" {
				continue
			}
			item, err := read(field)
			if err != nil {
				return nil, fmt.Errorf("item %d %w", len(items)+1, err)
			}
			items = append(items, item)
		}
		return items, nil
	}
}

func line(value string) (string, error) {
	if !text.Printable(value) {
		return "", errors.New("must be one line of UTF-8 text")
	}
	return value, nil
}

const minKeyLength = 32

func longKey(value string) (string, error) {
	if utf8.RuneCountInString(value) < minKeyLength {
		return "", fmt.Errorf("must have %d or more characters; `openssl rand -base64 32` makes one", minKeyLength)
	}
	return line(value)
}

// previousKey is one key and not a list, since a key may hold commas.
func previousKey(value string) ([]string, error) {
	key, err := longKey(value)
	return []string{key}, err
}

func mailbox(value string) (string, error) {
	sender, err := mail.ParseAddress(value)
	if err != nil {
		return "", errors.New(`must be an address such as no-reply@example.com or "Shop, Inc." <no-reply@example.com>`)
	}
	if local, _, _ := strings.Cut(sender.Address, "@"); len(local) != utf8.RuneCountInString(local) {
		return "", errors.New("must be ASCII before the @, or many servers will refuse every message")
	}
	return line(value)
}

func parseLogLevel(c *Config, value string) error {
	level, err := oneOf("debug", "info", "warn", "error")(value)
	if err != nil {
		return err
	}
	return c.Log.Level.UnmarshalText([]byte(level))
}

func logFormatOfEnv(c *Config) string {
	if c.Production {
		return "json"
	}
	return "text"
}
