package config

import (
	"regexp"
	"slices"
	"strings"
)

// Source says where a setting's value came from.
type Source string

// The sources, from the one that wins to the one that yields.
const (
	SourceFlag    Source = "flag"
	SourceEnv     Source = "env"
	SourceFile    Source = "file"
	SourceDefault Source = "default"
)

func (s Source) beats(other Source) bool {
	order := []Source{SourceFlag, SourceEnv, SourceFile, SourceDefault}
	return slices.Index(order, s) < slices.Index(order, other)
}

// Setting is one setting as it may be shown: it holds no secret.
type Setting struct {
	Name        string `json:"name"`
	Value       string `json:"value"`
	Source      Source `json:"source"`
	Description string `json:"description"`
}

// Settings lists every setting with the value in force and its source.
func (c *Config) Settings() []Setting { return slices.Clone(c.settings) }

// definition is all that is known of a setting.
type definition struct {
	name     string
	flag     string               // its own flag, for the common ones
	fallback string               // the default
	derive   func(*Config) string // a default that follows settings earlier in the table
	secrecy  secrecy
	list     bool // several values, separated by commas
	help     string
	parse    parser // not called for an empty value
}

// secrecy says how much of a value may be shown.
type secrecy int

const (
	public    secrecy = iota
	secretURL         // all but the credentials in it
	secret            // nothing
)

const redacted = "[redacted]"

var (
	// Matched as text, up to the last @: a password that was not percent-encoded
	// makes a URL parser see a host and a path where there are none.
	urlPassword    = regexp.MustCompile(`(://[^:/]*:).*@`)
	urlSecretParam = regexp.MustCompile(`(?i)([?&][^=&]*(?:pass|pwd|secret|token|key|sig|code)[^=&]*=)[^&]*`)
)

func (s secrecy) show(value string) string {
	switch {
	case s == public || value == "":
		return value
	case s == secretURL:
		value = urlPassword.ReplaceAllString(value, "${1}"+redacted+"@")
		return urlSecretParam.ReplaceAllString(value, "${1}"+redacted)
	default:
		return redacted
	}
}

// fileSuffix turns a secret's name into that of the setting that names a file holding it.
const fileSuffix = "_FILE"

// keys are the names under which the setting can be given.
func (d definition) keys() []string {
	if d.secrecy == public {
		return []string{d.name}
	}
	return []string{d.name, d.name + fileSuffix}
}

// define finds the setting that a key belongs to.
func define(key string) (definition, bool) {
	for _, d := range table {
		if slices.Contains(d.keys(), key) {
			return d, true
		}
	}
	return definition{}, false
}

// canonical lets a file or --set spell a name in either case, with - or _.
func canonical(key string) string {
	return strings.ToUpper(strings.ReplaceAll(strings.TrimSpace(key), "-", "_"))
}
