package importer

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

const (
	// batchSize keeps a transaction short enough for sign-ins to go on beside an import.
	batchSize = 500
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
	// metDeleted says that some rows wait for the second sweep.
	metDeleted bool

	report Report
	// last is the last row that has been dealt with.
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
	for more := true; more; {
		var batch []candidate
		if batch, more, err = r.nextBatch(ctx, file, deleted); err == nil && len(batch) > 0 {
			err = r.settle(ctx, batch)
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

func (r *reading) nextBatch(ctx context.Context, file *source.Reader, deleted bool) (batch []candidate, more bool, err error) {
	for len(batch) < batchSize && ctx.Err() == nil {
		var c candidate
		if c.Person, err = file.Next(); errors.Is(err, io.EOF) {
			return batch, false, nil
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
			if err := r.checkRepeats(&c); err != nil {
				return nil, false, err
			}
		}
		batch = append(batch, c)
	}
	return batch, true, ctx.Err()
}

// checkRepeats finds a name that an earlier row has. A username has no @ and no space, so one table serves for all.
func (r *reading) checkRepeats(c *candidate) error {
	type name struct{ column, key string }
	names := []name{{"email", text.EmailKey(c.Email)}, {"nombre_usuario", c.Username}}
	if c.Past.ID != uuid.Nil {
		names = append(names, name{"id", "id " + c.Past.ID.String()})
	}
	for _, name := range names {
		if name.key == "" {
			continue
		}
		switch first, repeats, err := r.seen.add(name.key, c.Place); {
		case err != nil:
			return err
		case !repeats:
		case name.column == "nombre_usuario":
			r.loseUsername(c, "Repeats that of "+first.String())
		case name.column == "email" && c.Deleted:
			c.Skip = "deleted, whose email another row has"
			return nil
		default:
			c.Problem = name.column + ": Repeats that of " + first.String()
			return nil
		}
	}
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
		r.last = c.Place
	}
	if r.Progress != nil {
		r.Progress(r.report.Rows, r.total)
	}
	return nil
}
