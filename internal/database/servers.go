package database

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// recheckAfter is how long a connection is used before its server is asked again whether it takes writes.
const recheckAfter = time.Second

// servers connects to whichever of the URL's hosts takes writes. It starts with the one that
// last did, so that a silent host delays only one connection, and an old primary that comes
// back gets none.
type servers struct {
	all     []*server
	current atomic.Int64
}

// server is one host of the URL.
type server struct {
	connector driver.Connector
	timeout   time.Duration
	// era rises when the server is found read-only or silent, which retires all its connections at once.
	era atomic.Int64
}

func newServers(config *pgx.ConnConfig) *servers {
	var s servers
	// A host is listed twice in a row when it may be tried with TLS and without.
	ways := append([]*pgconn.FallbackConfig{{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}}, config.Fallbacks...)
	for len(ways) > 0 {
		first := ways[0]
		next := slices.IndexFunc(ways, func(way *pgconn.FallbackConfig) bool { return way.Host != first.Host || way.Port != first.Port })
		if next < 0 {
			next = len(ways)
		}
		own := config.Copy()
		own.Host, own.Port, own.TLSConfig, own.Fallbacks = first.Host, first.Port, first.TLSConfig, ways[1:next]
		s.all, ways = append(s.all, newServer(own)), ways[next:]
	}
	return &s
}

func newServer(config *pgx.ConnConfig) *server {
	s := &server{timeout: config.ConnectTimeout}
	keeps := config.OnPgError
	config.OnPgError = func(conn *pgconn.PgConn, err *pgconn.PgError) bool {
		if err.Code == readOnlyState {
			s.era.Add(1)
		}
		return keeps(conn, err)
	}
	noPing := func(context.Context, stdlib.ShouldPingParams) bool { return false } // ResetSession asks more
	s.connector = stdlib.GetConnector(*config, stdlib.OptionAfterConnect(readTimesInUTC), stdlib.OptionShouldPing(noPing))
	return s
}

func (*servers) Driver() driver.Driver { return stdlib.GetDefaultDriver() }

func (s *servers) Connect(ctx context.Context) (driver.Conn, error) {
	var failures []error
	first := s.current.Load()
	for i := range int64(len(s.all)) {
		index := (first + i) % int64(len(s.all))
		conn, err := s.all[index].connect(ctx)
		if err == nil {
			if index != first && s.current.CompareAndSwap(first, index) {
				s.all[first].era.Add(1) // never write to two servers
			}
			return conn, nil
		}
		if failures = append(failures, err); ctx.Err() != nil {
			break
		}
	}
	return nil, errors.Join(failures...)
}

func (s *server) connect(ctx context.Context) (driver.Conn, error) {
	era := s.era.Load()
	opened, err := s.connector.Connect(ctx)
	if IsReadOnly(err) {
		s.era.Add(1)
	}
	if err != nil {
		return nil, err
	}
	conn, ok := opened.(*stdlib.Conn)
	if !ok {
		return nil, errors.Join(fmt.Errorf("pgx made a %T", opened), opened.Close())
	}
	return &connection{Conn: conn, server: s, era: era, checked: time.Now()}, nil
}

// connection leaves the pool when its server can no longer be believed.
type connection struct {
	*stdlib.Conn
	server  *server
	era     int64
	checked time.Time
}

// ResetSession runs before each reuse. On ErrBadConn the pool takes another connection, and the caller sees nothing.
func (c *connection) ResetSession(ctx context.Context) error {
	if c.era != c.server.era.Load() || c.Conn.ResetSession(ctx) != nil {
		return driver.ErrBadConn
	}
	if time.Since(c.checked) < recheckAfter {
		return nil
	}
	asking, cancel := context.WithTimeout(ctx, c.server.timeout)
	defer cancel()
	c.checked = time.Now()
	err := pgconn.ValidateConnectTargetSessionAttrsReadWrite(asking, c.Conn.Conn().PgConn())
	if err == nil {
		return nil
	}
	if ctx.Err() == nil { // not just a caller who left
		c.server.era.CompareAndSwap(c.era, c.era+1)
	}
	return driver.ErrBadConn
}

// PID is the server process that was announced on connecting.
func (c *connection) PID() uint32 { return c.Conn.Conn().PgConn().PID() }
