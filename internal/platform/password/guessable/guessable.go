// Package guessable refuses the passwords that an attacker tries first: common ones, those built on what is
// known of the person or the shop, the operator's own list, and those that a range service has seen in breaches.
package guessable

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// Checker holds the lists. It is safe for concurrent use.
type Checker struct {
	mode      string
	service   string
	blocklist *blocklist // or nil
	breaches  *breaches  // or nil
	log       *slog.Logger
}

// Known is what an attacker may know.
type Known struct{ Person, Shop []string }

// New reads the settings. It calls nobody.
func New(cfg *config.Config, log *slog.Logger) (checker *Checker, err error) {
	settings := cfg.Passwords
	checker = &Checker{mode: settings.Check, service: cfg.Name, log: log}
	if settings.BlocklistFile != "" {
		if checker.blocklist, err = openBlocklist(settings.BlocklistFile); err != nil {
			return nil, fmt.Errorf("AUTH_PASSWORD_BLOCKLIST_FILE: %w", err)
		}
	}
	if settings.PwnedURL != "" {
		checker.breaches = newBreaches(settings.PwnedURL)
	}
	return checker, nil
}

// Applies reports whether a password must be checked, by whether it was typed on one of Portero's own pages.
func (c *Checker) Applies(onPage bool) bool {
	return c.mode == "everywhere" || c.mode == "pages" && onPage
}

var (
	common   = i18n.T("Es muy común o fácil de adivinar.", "It is too common or easy to guess.")
	personal = i18n.T("Se basa en su nombre, su email u otro dato suyo.", "It is built on your name, your email or another of your details.")
	ofShop   = i18n.T("Se basa en el nombre de este sitio.", "It is built on this site's name.")
	breached = i18n.T("Apareció en una filtración de datos.", "It has appeared in a data breach.")
	advice   = i18n.T("Pruebe con tres o cuatro palabras sin relación entre sí, con una mayúscula y un número",
		"Try three or four unrelated words, with an uppercase letter and a digit")
)

// Check returns WEAK_PASSWORD with the detail TOO_COMMON, which says why and what to do, or nil.
func (c *Checker) Check(ctx context.Context, field, plain string, known Known) error {
	typed := spellingsOf(plain)
	var why i18n.Text
	switch {
	case typed.builtOn(known.Person):
		why = personal
	case typed.builtOn(append([]string{c.service}, known.Shop...)):
		why = ofShop
	case typed.common() || c.listed(ctx, typed):
		why = common
	case c.breached(ctx, plain):
		why = breached
	default:
		return nil
	}
	return fault.With(fault.WeakPassword, fault.Detail{Field: field, Code: "TOO_COMMON", Message: i18n.T(why.ES+" "+advice.ES, why.EN+" "+advice.EN)})
}

func (c *Checker) listed(ctx context.Context, typed spellings) bool {
	if c.blocklist == nil {
		return false
	}
	found, err := c.blocklist.has(typed.folded, typed.bare, typed.stem)
	if err != nil {
		c.log.ErrorContext(ctx, "cannot read AUTH_PASSWORD_BLOCKLIST_FILE, so passwords are set without it", "error", err)
	}
	return found
}

func (c *Checker) breached(ctx context.Context, plain string) bool {
	if c.breaches == nil {
		return false
	}
	found, err := c.breaches.has(ctx, plain)
	if err != nil {
		c.log.WarnContext(ctx, "AUTH_PWNED_PASSWORDS_URL gave no answer, so a password was set without it", "error", err)
	}
	return found
}
