package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// batchSize keeps a transaction short enough for sign-ins to go on beside an import.
const batchSize = 500

// reading is one pass over the file.
type reading struct {
	*Service
	Request
	by     actor.Actor
	tenant *ent.Organizacion
	writes bool
	total  int

	// roleCodes are those that the tenant's employees can be granted.
	roleCodes []string
	seen      *seen
	report    Report
	// lastLine is that of the last row that has been dealt with.
	lastLine int
	// analyzedAt is how many accounts had been written when the database last took stock.
	analyzedAt int
}

func (r *reading) run(ctx context.Context) (Report, error) {
	rows, err := sheet.Open(r.File, r.Encoding, columns)
	if err != nil {
		return Report{}, err
	}
	r.roleCodes, err = r.DB.Rol.Query().Where(rol.EsActivo(true), rol.Or(rol.OrganizacionIDIsNil(), rol.OrganizacionID(r.tenant.ID))).
		Select(rol.FieldCodigoRol).Strings(ctx)
	if err != nil {
		return Report{}, fmt.Errorf("read the roles: %w", err)
	}
	if r.seen, err = newSeen(2 * rows.MaxRows); err != nil {
		return Report{}, err
	}
	defer r.seen.close()

	r.report = Report{Encoding: rows.Encoding, EncodingGuessed: rows.Guessed, Problems: []Problem{}}
	for more := true; more && err == nil; {
		var batch []candidate
		if batch, more, err = r.nextBatch(rows); err == nil && len(batch) > 0 {
			err = r.settle(ctx, batch)
		}
	}
	r.report.IgnoredColumns = append([]string{}, rows.Ignored...)
	return r.report, err
}

func (r *reading) nextBatch(rows *sheet.Reader) (batch []candidate, more bool, err error) {
	for len(batch) < batchSize {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return batch, false, nil
		}
		if err != nil {
			return nil, false, err
		}
		next := parse(row, r.Verified)
		next.Tenant = r.tenant
		if next.problem == "" {
			if next.problem, err = r.checkInFile(next); err != nil {
				return nil, false, err
			}
		}
		batch = append(batch, next)
	}
	return batch, true, nil
}

// checkInFile returns the problem of a row that names an unknown role, or repeats an earlier row's name.
func (r *reading) checkInFile(c candidate) (string, error) {
	for _, code := range c.roles {
		if !slices.Contains(r.roleCodes, code) {
			return "roles: There is no active role " + text.Clean(code, 20), nil
		}
	}
	// A username has no @, so one table serves both.
	for _, name := range [][2]string{{"email", c.Email}, {"nombre_usuario", c.Username}} {
		if name[1] == "" {
			continue
		}
		if first, err := r.seen.firstLine(name[1], c.line); err != nil || first != c.line {
			return fmt.Sprintf("%s: Repeats that of line %d", name[0], first), err
		}
	}
	return "", nil
}

// settle compares a batch with the database, writes it if this is the second reading, and counts it.
func (r *reading) settle(ctx context.Context, batch []candidate) (err error) {
	var result outcome
	if r.writes {
		result, err = r.write(ctx, batch)
	} else {
		result, err = r.compare(ctx, r.DB.Client, batch)
	}
	if err != nil {
		return err
	}
	r.report.Converted += result.converted
	r.report.InvitedLate += result.invitedLate
	for _, c := range result.rows {
		r.count(c)
	}
	if r.Progress != nil {
		r.Progress(r.report.Rows, r.total)
	}
	return nil
}

func (r *reading) count(c candidate) {
	report := &r.report
	report.Rows++
	r.lastLine = c.line
	switch {
	case c.problem != "":
		report.Invalid++
		problem := Problem{Line: c.line, Cause: c.problem}
		if len(report.Problems) < maxListed {
			report.Problems = append(report.Problems, problem)
		}
		if r.Problem != nil && !r.writes {
			r.Problem(problem)
		}
	case c.exists:
		report.Existing++
	default:
		hasPassword := c.PasswordHash != password.None
		report.Imported++
		countIf(&report.Employees, c.Employee)
		countIf(&report.WithRoles, len(c.roles) > 0)
		countIf(&report.NoPassword, !hasPassword)
		countIf(&report.Invited, !hasPassword && r.Invite)
		countIf(&report.Unverified, hasPassword && !c.Verified)
	}
}

func countIf(counter *int, holds bool) {
	if holds {
		*counter++
	}
}
