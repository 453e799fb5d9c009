package query

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/database"
)

// FeedPosition is a place in sesion_terminada. It stands for the rows up to ID
// that had been committed at one moment.
//
// On PostgreSQL an id alone would not do: a transaction can take id 5 and commit
// after the one that took 6. So a position also holds the moment's snapshot.
// SQLite has one writer, whose ids commit in order, and leaves the snapshot empty.
type FeedPosition struct {
	ID int64
	// Session is the one in row ID. If it is not there any more, the ids have changed meaning.
	Session uuid.UUID

	// Horizon is the first transaction from which none had ended.
	Horizon int64
	// Open are the transactions before Horizon that had not ended, in rising order.
	Open []int64
}

// FeedHead is the position that stands for every row committed so far.
func FeedHead(ctx context.Context, db *database.DB) (FeedPosition, error) {
	snapshot := `''`
	if db.Postgres() {
		snapshot = `pg_current_snapshot()::text` // the very one with which this statement reads
	}
	var head FeedPosition
	var text string
	err := db.Reader().QueryRowContext(ctx, //nolint:gosec // joins constants only
		`SELECT id, sesion_usuario_id, `+snapshot+` FROM sesion_terminada ORDER BY id DESC LIMIT 1`,
	).Scan(&head.ID, &head.Session, &text)
	if err == nil && text != "" {
		err = head.parseSnapshot(text)
	}
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return FeedPosition{}, fmt.Errorf("find the last ended session: %w", err)
	}
	return head, nil
}

// parseSnapshot reads PostgreSQL's "xmin:xmax:xip,xip,…".
func (p *FeedPosition) parseSnapshot(text string) error {
	_, text, _ = strings.Cut(text, ":")
	for i, field := range strings.FieldsFunc(text, func(r rune) bool { return r == ':' || r == ',' }) {
		xid, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return err
		}
		if i == 0 {
			p.Horizon = xid
		} else {
			p.Open = append(p.Open, xid)
		}
	}
	return nil
}

// "id + 0" keeps the planner on the index of transaccion: for a bare min(id) it
// walks the primary key, to its end when nothing is late.
const lateCommitQuery = `
SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint, (
	SELECT min(id + 0) FROM sesion_terminada
	WHERE (transaccion = ANY($1::bigint[]) OR transaccion >= $2 AND transaccion < $3)
	  AND transaccion <> ALL(coalesce($4::bigint[], '{}')) AND id <= $5)`

// FeedRewind returns the id after which a reader at from must go on reading to
// miss nothing that head stands for. That is from.ID, unless a lower id has been
// committed since; it is 0 if from belongs to another database, or to this one
// before it was restored. head may be older than from.
func FeedRewind(ctx context.Context, db *database.DB, from, head FeedPosition) (int64, error) {
	if from.ID == 0 {
		return 0, nil
	}
	if from.ID != head.ID || from.Session != head.Session {
		var session uuid.UUID
		err := db.Reader().QueryRowContext(ctx, `SELECT sesion_usuario_id FROM sesion_terminada WHERE id = $1`, from.ID).Scan(&session)
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return 0, fmt.Errorf("find a follower's place: %w", err)
		}
		if err != nil || session != from.Session {
			return 0, nil
		}
	}
	if !db.Postgres() || from.Horizon == head.Horizon && slices.Equal(from.Open, head.Open) {
		return from.ID, nil
	}

	var horizon int64
	var late sql.NullInt64
	err := db.Reader().QueryRowContext(ctx, lateCommitQuery, from.Open, from.Horizon, head.Horizon, head.Open, from.ID).Scan(&horizon, &late)
	switch {
	case err != nil:
		return 0, fmt.Errorf("look for late commits: %w", err)
	case from.Horizon > horizon: // the rows were moved to a server that counts transactions anew
		return 0, nil
	case late.Valid:
		return late.Int64 - 1, nil
	}
	return from.ID, nil
}

// AddToFeed announces the end of a session that has no row, and so no trigger: that of an app's own tokens.
func AddToFeed(ctx context.Context, tx *database.Tx, session uuid.UUID, accessEnd time.Time) error {
	statement := `INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta) VALUES ($1, $2)`
	if tx.Postgres() {
		statement = `INSERT INTO sesion_terminada (sesion_usuario_id, acceso_hasta, transaccion) VALUES ($1, $2, pg_current_xact_id()::text::bigint)`
	}
	_, err := tx.SQL.ExecContext(ctx, statement, session, accessEnd)
	return err
}
