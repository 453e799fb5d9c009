package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

const (
	// batchSize keeps a transaction short enough for sign-ins to go on beside an import.
	batchSize = 500
	// sortedRun is how many rows of a larger file are written in the order of their emails. A batch then
	// dirties a twentieth of each index on the email, where rows in any order would dirty a page each.
	sortedRun = 20 * batchSize
	// hopeless is how many invalid rows, with no other, show that a file is not what it was taken for.
	hopeless = 10_000
)

// reading is one pass over the file.
type reading struct {
	*Service
	Request
	by     actor.Actor
	tenant *ent.Organizacion
	writes bool
	total  int

	// foreign says that another system wrote the file.
	foreign bool
	// roles are those that the tenant's employees can be granted, and newRoles those that the file brings.
	roles     []*ent.Rol
	newRoles  []source.Grant
	providers []*ent.ProveedorIdentidad
	seen      *seen
	verdicts  *verdicts
	// metDeleted says that some rows wait for the second sweep.
	metDeleted bool

	report Report
	// last is the row up to which all have been dealt with.
	last sheet.Place
	// analyzedAt is how many accounts had been written when the database last took stock.
	analyzedAt int
}

func (r *reading) run(ctx context.Context) (_ Report, err error) {
	r.report = newReport()
	if err := r.loadTenant(ctx); err != nil {
		return Report{}, err
	}
	if r.seen, err = newSeen(firstSlots); err != nil {
		return Report{}, err
	}
	defer r.seen.close()
	// Deleted people come last: a shop lets someone register again, and the email is then the live account's.
	if err = r.sweep(ctx, false); err == nil && r.metDeleted {
		err = r.sweep(ctx, true)
	}
	return r.report, err
}

// sweep reads the file, and settles either its deleted people or all the rest.
func (r *reading) sweep(ctx context.Context, deleted bool) error {
	file, err := source.Open(r.File, r.Options, r.Clock.Now())
	if err != nil {
		return err
	}
	defer file.Close()
	defer r.report.describe(file)
	r.foreign = file.Foreign()
	if err := r.verdicts.readOnce(ctx, file, r.Request); err != nil {
		return err
	}
	size := batchSize
	if r.total > sortedRun {
		size = sortedRun
	}
	rows := make([]candidate, 0, size)
	for more := true; more; {
		if rows, more, err = r.readRun(ctx, file, rows[:0], deleted); err == nil && len(rows) > 0 {
			err = r.settleRun(ctx, rows)
		}
		if err != nil {
			return err
		}
		if r.report.Invalid == r.report.Rows && r.report.Rows >= hopeless && !r.SkipInvalid {
			return fmt.Errorf("the first %d rows are all invalid, so the rest were not read and nothing was imported", r.report.Rows)
		}
	}
	return nil
}

// readRun fills rows up to its capacity.
func (r *reading) readRun(ctx context.Context, file *source.Reader, rows []candidate, deleted bool) (_ []candidate, more bool, err error) {
	for len(rows) < cap(rows) && ctx.Err() == nil {
		var c candidate
		if c.Person, err = file.Next(); errors.Is(err, io.EOF) {
			return rows, false, nil
		} else if err != nil {
			return nil, false, err
		}
		if waits := c.Deleted && c.isValid(); waits != deleted {
			r.metDeleted = true
			continue
		}
		if c.isValid() {
			r.checkAgainstTenant(&c)
		}
		if c.isValid() {
			if err := errors.Join(r.checkRepeats(&c), r.verdicts.apply(&c)); err != nil {
				return nil, false, err
			}
		}
		rows = append(rows, c)
	}
	return rows, true, ctx.Err()
}

func (r *reading) settleRun(ctx context.Context, rows []candidate) error {
	last := rows[len(rows)-1].Place
	if len(rows) > batchSize {
		slices.SortStableFunc(rows, func(a, b candidate) int { return strings.Compare(a.Email, b.Email) })
	}
	for batch := range slices.Chunk(rows, batchSize) {
		if err := r.settle(ctx, batch); err != nil {
			return err
		}
	}
	r.last = last
	return nil
}

// settle compares a batch with the database, writes it if this is the second reading, and counts it.
func (r *reading) settle(ctx context.Context, batch []candidate) (err error) {
	if r.writes {
		batch, err = r.write(ctx, batch)
	} else {
		batch, err = r.compare(ctx, r.DB.Client, batch)
	}
	if err != nil {
		return err
	}
	for _, c := range batch {
		r.report.count(c, r.Request)
	}
	if r.Progress != nil {
		r.Progress(r.report.Rows, r.total)
	}
	return nil
}
