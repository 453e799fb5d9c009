package revocation

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/portero-auth/portero/ent/sesionterminada"
	"github.com/portero-auth/portero/internal/database/query"
)

const (
	// viewLife is how long an act can go unnoticed, and so how often the database is asked.
	viewLife     = 200 * time.Millisecond
	queryTimeout = 3 * time.Second
	pageSize     = 5000
	// maxSharedSteps bounds a view's memory. Followers at further places read for themselves.
	maxSharedSteps = 32
)

// view is the state of the feed at one moment, shared by all followers.
type view struct {
	feed        *Feed
	head        query.FeedPosition
	revokedKeys []string
	err         error
	expires     time.Time // on the machine's clock: it spaces real queries

	mu    sync.Mutex
	steps map[string]func() (step, error) // by the cursor that they start from
}

// step takes a follower towards a view's head.
type step struct {
	page Page
	next cursor
}

// currentView holds the lock while it reads, so that one follower reads for all.
// A failure is shared too, which spares a database that is in trouble.
func (f *Feed) currentView() *view {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.view != nil && time.Now().Before(f.view.expires) {
		return f.view
	}
	ctx, cancel := context.WithTimeout(f.life, queryTimeout)
	defer cancel()
	v := &view{feed: f, steps: map[string]func() (step, error){}}
	if v.head, v.err = query.FeedHead(ctx, f.db); v.err == nil {
		v.revokedKeys, v.err = f.keyring.RevokedIDs(ctx)
	}
	v.expires = time.Now().Add(viewLife)
	f.view = v
	return v
}

func (v *view) advance(from cursor) (step, error) {
	if v.err != nil {
		return step{}, v.err
	}
	key := from.String()
	v.mu.Lock()
	read := v.steps[key]
	if read == nil {
		read = sync.OnceValues(func() (step, error) { return v.read(from.FeedPosition) })
		if len(v.steps) < maxSharedSteps {
			v.steps[key] = read
		}
	}
	v.mu.Unlock()
	return read()
}

func (v *view) read(from query.FeedPosition) (step, error) {
	ctx, cancel := context.WithTimeout(v.feed.life, queryTimeout)
	defer cancel()
	after, err := query.FeedRewind(ctx, v.feed.db, from, v.head)
	if err != nil {
		return step{}, err
	}
	page := Page{Sessions: []EndedSession{}, RevokedKeys: append([]string{}, v.revokedKeys...)}
	next := cursor{FeedPosition: v.head, keys: digestKeys(v.revokedKeys)}

	switch {
	case after == from.ID && after > v.head.ID: // another instance's view was newer
		next.FeedPosition = from
	case after < v.head.ID:
		rows, err := v.feed.db.SesionTerminada.Query().
			Where(sesionterminada.IDGT(after), sesionterminada.IDLTE(v.head.ID), sesionterminada.AccesoHastaGT(v.feed.clock.Now())).
			Order(sesionterminada.ByID()).Limit(pageSize).
			Select(sesionterminada.FieldSesionUsuarioID, sesionterminada.FieldAccesoHasta).All(ctx)
		if err != nil {
			return step{}, fmt.Errorf("read the ended sessions: %w", err)
		}
		for _, row := range rows {
			page.Sessions = append(page.Sessions, EndedSession{ID: row.SesionUsuarioID, Until: row.AccesoHasta.UTC()})
		}
		if page.More = len(rows) == pageSize; page.More {
			next.ID, next.Session = rows[pageSize-1].ID, rows[pageSize-1].SesionUsuarioID
		}
	}
	page.Cursor = next.String()
	return step{page: page, next: next}, nil
}
