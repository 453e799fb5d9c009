package openid

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/text"
)

// Person is whom a provider vouched for. Issuer and Subject are who they are; the rest can change.
type Person struct {
	Issuer, Subject string
	// Email is normalised, and empty if the provider gave none that is valid.
	Email string
	// Verified says that the provider stands behind the email.
	Verified bool
	// Domain is the organisation that they belong to, if that is proved.
	Domain        string
	Name, Surname string
	// AuthTime is when they proved to the provider who they are, or zero if it does not say.
	AuthTime time.Time
}

// clockSkew is how far behind a provider's clock may be.
const clockSkew = time.Minute

// ProvedBefore reports whether the provider says that the person's sign-in is older than a moment.
func (p Person) ProvedBefore(moment time.Time) bool {
	return !p.AuthTime.IsZero() && p.AuthTime.Before(moment.Add(-clockSkew))
}

type claims struct {
	profile
	Subject        string      `json:"sub"`
	Party          string      `json:"azp"`
	AuthTime       json.Number `json:"auth_time"`
	HostedDomain   string      `json:"hd"`       // Google Workspace
	Directory      string      `json:"tid"`      // Entra ID
	DomainVerified flag        `json:"xms_edov"` // Entra ID

	issuer string
}

type profile struct {
	Email         string `json:"email"`
	EmailVerified *flag  `json:"email_verified"`
	FullName      string `json:"name"`
	Name          string `json:"given_name"`
	Surname       string `json:"family_name"`
}

// flag is a boolean claim, which some providers send as a string.
type flag bool

func (f *flag) UnmarshalJSON(value []byte) error {
	*f = flag(slices.Contains([]string{"true", "1"}, strings.ToLower(strings.Trim(string(value), `"`))))
	return nil
}

func (c *claims) person(kind Kind, now time.Time) Person {
	found := Person{Issuer: c.issuer, Subject: c.Subject, Name: c.Name, Surname: c.Surname}
	// One in the future would stay fresh for longer.
	if seconds, err := c.AuthTime.Float64(); err == nil && seconds > 0 && seconds <= float64(now.Add(clockSkew).Unix()) {
		found.AuthTime = time.Unix(min(int64(seconds), now.Unix()), 0).UTC()
	}
	if found.Name == "" && found.Surname == "" {
		found.Name, found.Surname, _ = strings.Cut(strings.TrimSpace(c.FullName), " ")
	}
	found.Email, _ = text.ParseEmail(c.Email)
	_, domain, valid := strings.Cut(found.Email, "@")
	found.Verified = valid && c.EmailVerified != nil && bool(*c.EmailVerified)

	switch kind {
	case Google:
		// Anyone can open a Google account under another provider's address, and it stays
		// "verified" after that mailbox changes hands. Google answers only for those it hosts.
		found.Verified = found.Verified && (domain == "gmail.com" || c.HostedDomain != "")
		found.Domain = strings.ToLower(c.HostedDomain)
		return found
	case Microsoft:
		// A directory's administrator can type any address into a user's email.
		found.Verified = valid && bool(c.DomainVerified)
	}
	if found.Verified {
		found.Domain = domain
	}
	return found
}
