package doctor

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database/checkup"
)

const (
	noticeableSkew = 2 * time.Second
	// harmfulSkew is the life of an authenticator app's code.
	harmfulSkew = 30 * time.Second
)

func (e *exam) databaseClock(ctx context.Context) ([]finding.Finding, error) {
	var findings []finding.Finding
	if e.db.Postgres() {
		asked := e.Clock.Now()
		theirs, err := checkup.ServerTime(ctx, e.db)
		if err != nil {
			return nil, err
		}
		findings = append(findings, compareClocks("PostgreSQL's", theirs, asked, e.Clock.Now()))
	}
	// SQLite has no clock of its own, and an instance elsewhere may have a third: the log has seen them all.
	last, err := e.db.LogAutenticacion.Query().Order(ent.Desc(logautenticacion.FieldFechaEvento)).Select(logautenticacion.FieldFechaEvento).First(ctx)
	if err == nil && last.FechaEvento.Sub(e.Clock.Now()) > harmfulSkew {
		return append(findings, advice("the log has a row from the future, "+last.FechaEvento.UTC().Format(time.RFC3339),
			"check the time here and on each instance: one is wrong, or was")), nil
	}
	if findings == nil {
		findings = append(findings, fine("the log has no row from the future"))
	}
	return findings, ent.MaskNotFound(err)
}

// compareClocks takes another's time, which was read between two of ours.
func compareClocks(whose string, theirs, asked, answered time.Time) finding.Finding {
	const remedy = "keep both on time with NTP; with systemd, `timedatectl set-ntp true`"
	skew, way := asked.Sub(theirs), "ahead of"
	if theirs.After(answered) {
		skew, way = theirs.Sub(answered), "behind"
	}
	summary := fmt.Sprintf("this machine's clock is %s %s %s", skew.Round(time.Second), way, whose)
	switch {
	case skew >= harmfulSkew:
		return broken(summary+", so codes and tokens run out at the wrong time", remedy)
	case skew >= noticeableSkew:
		return advice(summary, remedy)
	}
	return fine("this machine's clock agrees with " + whose)
}
