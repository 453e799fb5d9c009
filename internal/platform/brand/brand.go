// Package brand is how a tenant looks on its pages and in its mail.
package brand

import (
	"cmp"
	"html/template"
	"net/url"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // a container image has no zones

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
)

// Brand is a tenant's name and look. Its zero value is the installation's own. Queued mail stores it.
type Brand struct {
	// Tenant is a code, or empty for the first tenant, which needs no naming.
	Tenant string `json:"tenant,omitempty"`
	// Name is empty where AUTH_NAME stands.
	Name string `json:"name,omitempty"`
	// Logo is a hash of the picture, if there is one.
	Logo    string    `json:"logo,omitempty"`
	Color   string    `json:"color,omitempty"`
	Zone    string    `json:"zone,omitempty"`
	Lang    i18n.Lang `json:"lang,omitempty"`
	Home    string    `json:"home,omitempty"`
	Support string    `json:"support,omitempty"`
	Terms   string    `json:"terms,omitempty"`
	Privacy string    `json:"privacy,omitempty"`
}

// Of is a tenant's brand, or the installation's for nil.
func Of(row *ent.Organizacion) Brand {
	if row == nil {
		return Brand{}
	}
	b := Brand{
		Name: row.NombreComercial, Logo: row.LogoHuella, Color: row.Color, Zone: row.ZonaHoraria, Lang: i18n.Lang(row.Idioma),
		Home: row.URLInicio, Support: row.ContactoSoporte, Terms: row.URLTerminos, Privacy: row.URLPrivacidad,
	}
	if row.ID != database.FirstTenant {
		b.Tenant, b.Name = row.Codigo, cmp.Or(b.Name, row.RazonSocial)
	}
	return b
}

// LogoPath is where the site serves the logo, or empty.
func (b Brand) LogoPath() string {
	if b.Logo == "" {
		return ""
	}
	return "/assets/logo?" + url.Values{"organizacion": {b.Tenant}, "v": {b.Logo}}.Encode()
}

// Link is a line of a footer. Without a URL it is only text.
type Link struct {
	Label string
	URL   template.URL
}

// Links are those that the tenant has set.
func (b Brand) Links(lang i18n.Lang) []Link {
	var links []Link
	add := func(value, address string, label i18n.Text) {
		if value != "" {
			links = append(links, Link{Label: label.In(lang), URL: template.URL(address)}) //nolint:gosec // its scheme is one of four
		}
	}
	add(b.Home, webAddress(b.Home), i18n.T("Inicio", "Home"))
	if IsWebAddress(b.Support) {
		add(b.Support, b.Support, i18n.T("Soporte", "Support"))
	} else {
		add(b.Support, contactAddress(b.Support), i18n.T("Soporte: %s", "Support: %s").With(b.Support))
	}
	add(b.Terms, webAddress(b.Terms), i18n.T("Términos", "Terms"))
	add(b.Privacy, webAddress(b.Privacy), i18n.T("Privacidad", "Privacy"))
	return links
}

// IsWebAddress reports whether a link to value opens a web page, and so runs no script here.
func IsWebAddress(value string) bool {
	parsed, err := url.Parse(value)
	return err == nil && (parsed.Scheme == "https" || parsed.Scheme == "http") && parsed.Hostname() != "" && parsed.User == nil &&
		!strings.Contains(value, " ")
}

// webAddress checks again, for a row that was written by SQL.
func webAddress(value string) string {
	if !IsWebAddress(value) {
		return ""
	}
	return value
}

var (
	emailForm = regexp.MustCompile(`^[\pL\d._+-]+@[\pL\d.-]+$`)
	phoneForm = regexp.MustCompile(`^\+?[\d ()-]{6,}$`)
)

func contactAddress(contact string) string {
	switch {
	case emailForm.MatchString(contact):
		return "mailto:" + contact
	case phoneForm.MatchString(contact):
		return "tel:" + strings.ReplaceAll(contact, " ", "")
	}
	return ""
}

// Time words a moment in the tenant's zone, which it names.
func (b Brand) Time(at time.Time) i18n.Text {
	zone, name := time.UTC, "UTC"
	if loaded, err := time.LoadLocation(b.Zone); err == nil && loaded != time.UTC {
		zone, name = loaded, "("+b.Zone+")"
	}
	at = at.In(zone)
	return i18n.T(at.Format("02/01/2006 a las 15:04 ")+name, at.Format("2 January 2006 at 15:04 ")+name)
}
