package source

import (
	"fmt"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

// system describes one system's exports. Columns are written as sheet.Key gives them.
type system struct {
	code, name string
	// marks are sets of columns, any of which shows that a file is this system's. So does a row that looksLike it.
	marks     []string
	looksLike func(*row) bool
	// unused are columns of its own that sound like a password or a state, and are neither.
	unused string
	// adapt turns what is peculiar in a row into the usual columns.
	adapt func(*row)
	// hash completes a hash that does not say what it is.
	hash func(r *row, hash string) (string, error)
}

// plain is a list that someone made by hand, or with a query of their own.
var plain = system{code: "plain"}

// systems are tried in this order, so those with the weakest marks are last.
var systems = []*system{
	&portero, &keycloak, &firebase, &supabase, &django, &aspnet, &wordpress, &magento, &prestashop,
	&odoo, &shopify, &auth0, &laravel, &spring, &plain,
}

// Codes lists what Options.From may be.
func Codes() string {
	codes := make([]string, len(systems))
	for i, each := range systems {
		codes[i] = each.code
	}
	slices.Sort(codes)
	return strings.Join(codes, ", ")
}

// systemNamed takes a code or a name, such as "magento2", "ASP.NET" or "WooCommerce". It is nil for none.
func systemNamed(name string) (*system, error) {
	if name == "" {
		return nil, nil //nolint:nilnil // the file will tell
	}
	key := strings.NewReplacer("woocommerce", wordpress.code, "xlsx", plain.code, "excel", plain.code).Replace(sheet.Key(name))
	for _, each := range systems {
		if strings.HasPrefix(key, each.code) {
			return each, nil
		}
	}
	return nil, fmt.Errorf("--from: %q is not one of %s", name, Codes())
}

func recognise(r *row) *system {
	hasAll := func(mark string) bool {
		return !slices.ContainsFunc(strings.Fields(mark), func(key string) bool { return !r.has(key) })
	}
	for _, each := range systems {
		if slices.ContainsFunc(each.marks, hasAll) || each.looksLike != nil && each.looksLike(r) {
			return each
		}
	}
	return nil
}

// Why a row is nobody's account.
const (
	skipNoEmail = "with no email"
	skipGuest   = "guests"
	skipService = "service accounts"
)

// What does not carry over.
const (
	noteStaff  = "were staff there, and arrive as customers with no role"
	noteFactor = "had a second factor there, and must set one up again"
	// NoteUsername is for a foreign username that Portero does not allow, or that someone else has.
	NoteUsername = "arrive without their username, which is taken or not allowed here"
)
