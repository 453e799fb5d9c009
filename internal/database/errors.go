package database

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"

	"entgo.io/ent/dialect/sql/sqlgraph"
	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// IsDuplicate reports whether err is the violation of a unique constraint.
func IsDuplicate(err error) bool {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pgErr.Code == "23505"
	}
	return sqlgraph.IsUniqueConstraintError(err)
}

// IsTooLong is true of text that does not fit its column. Limits are checked before, in characters,
// so this happens only in a database that is not UTF8, where an accent counts twice.
func IsTooLong(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "22001"
}

// IsRetryable is true of a serialization failure and of a deadlock.
func IsRetryable(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (pgErr.Code == "40001" || pgErr.Code == "40P01")
}

// IsPoolersFault is true when a prepared statement is there twice, or not at all, as behind a pooler in transaction mode.
func IsPoolersFault(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (pgErr.Code == "42P05" || pgErr.Code == "26000")
}

// IsBusy is true when the wait for a lock timed out.
func IsBusy(err error) bool {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pgErr.Code == "55P03"
	}
	sqliteErr, ok := errors.AsType[*sqlite.Error](err)
	return ok && sqliteErr.Code()&0xff == sqlite3.SQLITE_BUSY
}

// readOnlyState is PostgreSQL's answer to a write on a standby or a fenced primary.
const readOnlyState = "25006"

// IsReadOnly is true when a server was passed over because it takes no writes.
func IsReadOnly(err error) bool { return errors.Is(err, pgconn.ErrReadOnlyConnection) }

// IsUnavailable reports whether err means that the database is down, full,
// read-only or too slow, rather than that the request or the program is wrong.
func IsUnavailable(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return isOutageState(pgErr.Code)
	}
	if sqliteErr, ok := errors.AsType[*sqlite.Error](err); ok {
		return isOutageCode(sqliteErr.Code())
	}
	if _, ok := errors.AsType[net.Error](err); ok {
		return true
	}
	for _, outage := range []error{
		context.DeadlineExceeded, context.Canceled, driver.ErrBadConn, sql.ErrConnDone, sql.ErrTxDone,
		pgconn.ErrConnClosed, io.EOF, io.ErrUnexpectedEOF,
	} {
		if errors.Is(err, outage) {
			return true
		}
	}
	return false
}

func isOutageState(sqlState string) bool {
	// Connection, rollback, resources, operator intervention, system error; read-only standby; lock time-out.
	for _, prefix := range []string{"08", "40", "53", "57", "58", readOnlyState, "55P03"} {
		if strings.HasPrefix(sqlState, prefix) {
			return true
		}
	}
	return false
}

func isOutageCode(code int) bool {
	switch code & 0xff { // the primary code of an extended one
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_INTERRUPT,
		sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY:
		return true
	}
	return false
}
