// Package importer brings accounts in from another system's file.
//
// The file is read twice. The first reading writes nothing and finds every problem. The second
// creates the accounts in short transactions and passes over those that exist, so running an
// import again is harmless, and finishes one that was cut short.
package importer

import (
	"context"
	"fmt"
	"io"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/role"
)

// Service holds the use case of importing.
type Service struct {
	DB     *database.DB
	Clock  clock.Clock
	Audit  *audit.Log
	Events *webhook.Publisher
	Links  *link.Sender
	Roles  *role.Service
}

// Request is a file to import, and how.
type Request struct {
	File *io.SectionReader
	// Encoding is detected if it is empty.
	Encoding string
	// Tenant is a code. Without one it is the first tenant.
	Tenant      string
	DryRun      bool
	SkipInvalid bool
	// Invite mails a link to choose a password to each account in the file that has none.
	Invite bool
	// Verified is what a customer's empty email_verificado means.
	Verified bool

	// The rest may be nil. Confirm is asked, with what would be done, before anything is written.
	Confirm func(Report) error
	// Problem hears of each invalid row.
	Problem func(Problem)
	// Progress hears how many rows were read. The total is 0 during the first reading.
	Progress func(done, total int)
}

// Problem is why a row cannot be imported. It repeats no hash.
type Problem struct {
	Line  int    `json:"line"`
	Cause string `json:"cause"`
}

const maxListed = 100

// Report counts what was done, or in a dry run what would be.
type Report struct {
	DryRun bool `json:"dry_run"`
	// Rows is the sum of the next three.
	Rows     int `json:"rows"`
	Imported int `json:"imported"`
	Existing int `json:"existing"`
	Invalid  int `json:"invalid"`
	// These are among the imported. Converted were customers with no account.
	Converted  int `json:"converted"`
	Employees  int `json:"employees"`
	WithRoles  int `json:"with_roles"`
	NoPassword int `json:"without_password"`
	Invited    int `json:"invited"`
	// InvitedLate counts accounts that were there already. A dry run does not count them.
	InvitedLate int `json:"invited_late"`
	// Unverified have a password, and cannot use it until they verify their email.
	Unverified int `json:"unverified"`

	Encoding        string   `json:"encoding"`
	EncodingGuessed bool     `json:"encoding_guessed"`
	IgnoredColumns  []string `json:"ignored_columns"`
	// Problems are the first hundred.
	Problems []Problem `json:"problems"`
}

// InvalidRows is the refusal of a file that has this many.
type InvalidRows int

func (n InvalidRows) Error() string {
	rows := "1 row is"
	if n != 1 {
		rows = fmt.Sprintf("%d rows are", int(n))
	}
	return rows + " invalid, so nothing was imported; mend the file, or import the rest with --skip-invalid"
}

// Run imports a file. With an error, the report still says what was found or done.
func (s *Service) Run(ctx context.Context, by actor.Actor, in Request) (Report, error) {
	// A hash is a way into an account, and a file can grant any role.
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return Report{}, err
	}
	tenant, err := policy.Tenant(ctx, s.DB.Client, in.Tenant, "")
	if err != nil {
		return Report{}, err
	}
	check := reading{Service: s, Request: in, by: by, tenant: tenant}
	planned, err := check.run(ctx)
	planned.DryRun = in.DryRun
	if err == nil && planned.Invalid > 0 && !in.SkipInvalid {
		err = InvalidRows(planned.Invalid)
	}
	if err != nil || in.DryRun || planned.Imported == 0 && !in.Invite {
		planned.DryRun = planned.DryRun || err != nil
		return planned, err
	}
	if in.Confirm != nil {
		if err := in.Confirm(planned); err != nil {
			return Report{}, err
		}
	}

	write := reading{Service: s, Request: in, by: by, tenant: tenant, writes: true, total: planned.Rows}
	done, err := write.run(ctx)
	if err != nil {
		return done, fmt.Errorf("stopped after line %d, with %d of %d accounts imported; run it again for the rest: %w",
			write.lastLine, done.Imported, planned.Imported, err)
	}
	return done, nil
}
