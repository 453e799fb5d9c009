// Package device describes what a person signs in from.
package device

import (
	"cmp"
	"slices"

	"github.com/mileusna/useragent"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
)

// MaxUserAgent is how much of a User-Agent is kept, in characters.
const MaxUserAgent = 500

const (
	maxName = 200
	maxID   = 100
)

// Device is what an app may say about itself at login. Every field is optional.
type Device struct {
	Type string `json:"type,omitempty"` // web, mobile or desktop
	Name string `json:"name,omitempty"`
	ID   string `json:"id,omitempty"`
	// Version is the app's own.
	Version string `json:"version,omitempty"`
}

// Check tidies the fields and reports those that do not fit.
func (d *Device) Check(problems *fault.Fields) {
	d.Name = text.Optional(problems, "device_name", d.Name, maxName)
	d.ID = text.Optional(problems, "device_id", d.ID, maxID)
	d.Version = text.Clean(d.Version, maxID) // a released app may send anything here
	if types := []string{"web", "mobile", "desktop"}; d.Type != "" && !slices.Contains(types, d.Type) {
		problems.Add(fault.NotOneOf("client_type", types...))
	}
}

// Complete fills what the app left out from its User-Agent.
func (d Device) Complete(userAgent string) Device {
	if d.Name == "" {
		d.Name = Name(userAgent).ES
	}
	if d.Type == "" {
		d.Type = "web"
	}
	return d
}

// Name turns a User-Agent into a name such as "Chrome en Windows".
func Name(userAgent string) i18n.Text {
	userAgent = text.Clean(userAgent, MaxUserAgent)
	parsed := useragent.Parse(userAgent)
	program := text.Clean(cmp.Or(parsed.Name, userAgent), maxName/2)
	switch {
	case program == "":
		return i18n.T("Dispositivo desconocido", "Unknown device")
	case parsed.OS == "" || parsed.OS == program:
		return i18n.T(program, program)
	}
	return i18n.T("%s en %s", "%s on %s").With(program, parsed.OS)
}

// Display is a session's stored name in the reader's language, unless an app chose that name.
func Display(stored, userAgent string, lang i18n.Lang) string {
	if name := Name(userAgent); name.ES == stored {
		return name.In(lang)
	}
	return stored
}
