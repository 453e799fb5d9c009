package importer

import (
	"slices"

	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

// Problem is why a row cannot be imported. It repeats no hash.
type Problem struct {
	sheet.Place
	Cause string `json:"cause"`
}

// Tally is how many rows something holds for.
type Tally struct {
	What  string `json:"what"`
	Count int    `json:"count"`
}

const maxListed = 100

// Report counts what was done, or in a dry run what would be.
type Report struct {
	DryRun bool `json:"dry_run"`
	// System wrote the file, if it is a known one.
	System string `json:"system"`
	Format string `json:"format"`

	// Rows is the sum of the next four. Skipped are nobody's account, for the reasons in SkippedWhy.
	Rows       int     `json:"rows"`
	Imported   int     `json:"imported"`
	Existing   int     `json:"existing"`
	Invalid    int     `json:"invalid"`
	Skipped    int     `json:"skipped"`
	SkippedWhy []Tally `json:"skipped_why"`

	// These are among the imported. Converted were customers with no account.
	Converted  int `json:"converted"`
	Employees  int `json:"employees"`
	WithRoles  int `json:"with_roles"`
	NoPassword int `json:"without_password"`
	Invited    int `json:"invited"`
	Disabled   int `json:"disabled"`
	Deleted    int `json:"deleted"`
	Locked     int `json:"locked"`
	// Unverified have a password, and cannot use it until they verify their email. Of Unstated among them, the file says nothing.
	Unverified int `json:"unverified"`
	Unstated   int `json:"unverified_unstated"`
	// Hashes counts their passwords by kind, and Notes what does not carry over.
	Hashes []Tally `json:"hashes"`
	Notes  []Tally `json:"notes"`

	// These are among the existing. Fillable would be Filled if that were asked for.
	Filled   int `json:"filled"`
	Fillable int `json:"fillable"`
	// StillActive are in use here, although the file has them disabled.
	StillActive int `json:"still_active"`
	// InvitedLate is not counted by a dry run.
	InvitedLate int `json:"invited_late"`

	// NewRoles come with another Portero's export, and are created.
	NewRoles        []string `json:"new_roles"`
	Encoding        string   `json:"encoding"`
	EncodingGuessed bool     `json:"encoding_guessed"`
	// IgnoredColumns are the first thousand, and IgnoredMore says if there were more.
	IgnoredColumns []string `json:"ignored_columns"`
	IgnoredMore    bool     `json:"ignored_columns_cut"`
	// SuspectColumns were ignored, but seem to hold a password or a state.
	SuspectColumns []string `json:"suspect_columns"`
	// UnreadTables are other sheets or tables that hold people too.
	UnreadTables []string `json:"unread_tables"`
	// Problems are the first hundred.
	Problems []Problem `json:"problems"`
}

func newReport() Report {
	return Report{SkippedWhy: []Tally{}, Hashes: []Tally{}, Notes: []Tally{}, NewRoles: []string{}, Problems: []Problem{}}
}

func (r *Report) describe(file *source.Reader) {
	r.System, r.Format, r.Encoding, r.EncodingGuessed = file.System(), file.Format, file.Encoding, file.Guessed
	r.IgnoredColumns, r.IgnoredMore = append([]string{}, file.Ignored...), file.Cut
	r.SuspectColumns, r.UnreadTables = append([]string{}, file.Suspect...), append([]string{}, file.Unread...)
}

func (r *Report) count(c candidate, in Request) {
	r.Rows++
	switch {
	case c.Skip != "":
		r.Skipped++
		tally(&r.SkippedWhy, c.Skip)
	case c.Problem != "":
		if r.Invalid++; len(r.Problems) < maxListed {
			r.Problems = append(r.Problems, Problem{c.Place, c.Problem})
		}
	case c.existing != nil:
		r.Existing++
		countIf(&r.Filled, c.filling != nil && in.Fill)
		countIf(&r.Fillable, c.filling != nil && !in.Fill)
		countIf(&r.StillActive, c.shutOut() && !person.Disabled(c.existing) && (c.filling == nil || !in.Fill))
	default:
		r.countNew(c, in)
	}
}

func (r *Report) countNew(c candidate, in Request) {
	hasPassword := c.Hash != password.None
	waits := hasPassword && !c.verified(in) && !c.shutOut()
	r.Imported++
	countIf(&r.Converted, c.converts)
	countIf(&r.Employees, c.Employee)
	countIf(&r.WithRoles, len(c.Roles) > 0)
	countIf(&r.NoPassword, !hasPassword)
	countIf(&r.Invited, c.invited(in))
	countIf(&r.Disabled, c.Disabled && !c.Deleted)
	countIf(&r.Deleted, c.Deleted)
	countIf(&r.Locked, c.Past.LockedUntil != nil)
	countIf(&r.Unverified, waits)
	countIf(&r.Unstated, waits && c.Verified == source.Unstated)
	if hasPassword {
		tally(&r.Hashes, password.Kind(c.Hash))
	}
	for _, note := range c.Notes {
		tally(&r.Notes, note)
	}
}

func countIf(counter *int, holds bool) {
	if holds {
		*counter++
	}
}

func tally(tallies *[]Tally, what string) {
	if i := slices.IndexFunc(*tallies, func(t Tally) bool { return t.What == what }); i >= 0 {
		(*tallies)[i].Count++
	} else if len(*tallies) < maxListed {
		*tallies = append(*tallies, Tally{what, 1})
	}
}
