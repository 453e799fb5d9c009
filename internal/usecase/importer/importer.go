// Package importer brings accounts in from another system's file, and writes them out for another Portero.
//
// The file is read twice. The first reading writes nothing and finds every problem. The second
// creates the accounts in short transactions and passes over those that exist, so running an
// import again is harmless, and finishes one that was cut short.
package importer

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
	"github.com/portero-auth/portero/internal/usecase/mfa"
	"github.com/portero-auth/portero/internal/usecase/role"
)

// Service holds the use cases of moving in and out.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Audit    *audit.Log
	Events   *webhook.Publisher
	Links    *link.Sender
	Roles    *role.Service
	Accounts *account.Service
	MFA      *mfa.Service
	Hasher   *password.Hasher
	// PasskeyDomain is the one whose passkeys work here.
	PasskeyDomain string
}

// Request is a file to import, and how.
type Request struct {
	File *io.SectionReader
	source.Options
	// Tenant is a code. Without one it is the first tenant.
	Tenant      string
	DryRun      bool
	SkipInvalid bool
	// Invite mails a link to choose a password to each account in the file that has none.
	Invite bool
	// Verified is what a customer's empty email_verificado means.
	Verified bool
	// Fill completes the accounts that an earlier import made and that nobody has signed in to.
	Fill bool

	// The rest may be nil. Confirm is asked, with what would be done, before anything is written.
	Confirm func(Report) error
	// Progress hears how many rows were read. The total is 0 during the first reading.
	Progress func(done, total int)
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

// ErrNobody is the refusal of a file from which no account would come.
var ErrNobody = errors.New("the file holds nobody to import")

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
	told := &verdicts{}
	if told.seen, err = newSeen(firstSlots); err != nil {
		return Report{}, err
	}
	defer told.close()
	check := reading{Service: s, Request: in, by: by, tenant: tenant, verdicts: told}
	planned, err := check.run(ctx)
	planned.DryRun = in.DryRun
	if err == nil && planned.Invalid > 0 && !in.SkipInvalid {
		err = InvalidRows(planned.Invalid)
	}
	if err == nil && planned.Imported+planned.Existing == 0 {
		err = ErrNobody
	}
	if err != nil || in.DryRun || planned.Imported+planned.Filled == 0 && !in.Invite {
		planned.DryRun = planned.DryRun || err != nil
		return planned, err
	}
	if in.Confirm != nil {
		if err := in.Confirm(planned); err != nil {
			return Report{}, err
		}
	}

	if err := check.createRoles(ctx); err != nil {
		return Report{}, err
	}
	write := reading{Service: s, Request: in, by: by, tenant: tenant, verdicts: told, writes: true, total: planned.Rows}
	done, err := write.run(ctx)
	if done.NewRoles = planned.NewRoles; done.Invalid == planned.Invalid {
		done.Problems = planned.Problems // which are in the file's order
	}
	if err != nil {
		return done, fmt.Errorf("stopped after %s, with %d of %d accounts imported; run it again for the rest: %w",
			write.last, done.Imported, planned.Imported, err)
	}
	return done, nil
}
