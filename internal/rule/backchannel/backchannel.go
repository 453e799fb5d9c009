// Package backchannel tells apps that a session has ended (OpenID Connect Back-Channel Logout).
//
// A trigger notes each end in aviso_cierre, whoever caused it: a use case, a cascade or the
// shop's own SQL. Queue moves those notes to the outbox, which delivers each at least once.
package backchannel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/ent/avisocierre"
	"github.com/portero-auth/portero/internal/base/watch"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/token"
)

const (
	jobKind = "logout"
	workers = 16
	// patience is short, since all apps share the workers.
	patience = 5 * time.Second
	// rest is how long an app that kept a worker waiting is left alone.
	rest = time.Minute
	// refusalsBelieved is how often an app must refuse a token before that is final: it may only have failed to fetch the keys.
	refusalsBelieved = 8
	batchSize        = 200
	watchInterval    = 500 * time.Millisecond
)

// refusals are an app's own no. Any other status may be an outage, or a proxy's answer during one.
var refusals = []int{http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden}

// Notifier sends logout tokens.
type Notifier struct {
	db     *database.DB
	jobs   *outbox.Outbox
	keys   *token.Keyring
	client *http.Client
}

// notice is a job's payload. It holds the address, so that it outlives the app's removal.
type notice struct {
	token.AppSession
	URL string `json:"url"`
}

// NewNotifier registers its handler with jobs.
func NewNotifier(db *database.DB, jobs *outbox.Outbox, keys *token.Keyring) *Notifier {
	n := &Notifier{db: db, jobs: jobs, keys: keys, client: &http.Client{
		Timeout:       patience,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 64 << 10},
	}}
	jobs.Handle(jobKind, "", workers, n.deliver)
	return n
}

// Watch runs Queue until ctx ends. Any number of instances may.
func (n *Notifier) Watch(ctx context.Context, log *slog.Logger) {
	watch.Every(ctx, watchInterval, log, "queue apps' logouts", func(ctx context.Context) error {
		_, err := n.Queue(ctx)
		return err
	})
}

// Queue turns every note into a job, and returns how many there were.
func (n *Notifier) Queue(ctx context.Context) (total int, err error) {
	for {
		if waiting, err := n.db.AvisoCierre.Query().Exist(ctx); !waiting {
			return total, err
		}
		var count int
		if err := n.db.Tx(ctx, func(tx *database.Tx) (err error) { count, err = n.queueBatch(ctx, tx); return err }); err != nil {
			return total, err
		}
		total += count
	}
}

func (n *Notifier) queueBatch(ctx context.Context, tx *database.Tx) (int, error) {
	notes, err := tx.AvisoCierre.Query().Where(tx.ForUpdate()).Order(avisocierre.ByID()).Limit(batchSize).All(ctx)
	if err != nil {
		return 0, err
	}
	apps, err := tx.Aplicacion.Query().Where(aplicacion.BackchannelLogoutURINEQ("")).All(ctx)
	if err != nil {
		return 0, err
	}
	ids, jobs := make([]uuid.UUID, len(notes)), []outbox.Job{}
	for i, note := range notes {
		ids[i] = note.ID
		at := slices.IndexFunc(apps, func(app *ent.Aplicacion) bool { return app.ID == note.AplicacionID })
		if at < 0 {
			continue
		}
		ended := token.AppSession{App: note.AplicacionID, Account: note.CuentaUsuarioID, Session: note.ID}
		payload, err := json.Marshal(notice{AppSession: ended, URL: apps[at].BackchannelLogoutURI})
		if err != nil {
			return 0, err
		}
		// With no Subject, an erasure does not drop it: that is when the app most needs to hear.
		jobs = append(jobs, outbox.Job{Kind: jobKind, Receiver: note.AplicacionID.String(), Label: apps[at].Codigo, Payload: payload})
	}
	if err := n.jobs.Enqueue(ctx, tx, jobs...); err != nil {
		return 0, err
	}
	return tx.AvisoCierre.Delete().Where(avisocierre.IDIn(ids...)).Exec(ctx)
}

// deliver signs anew at each attempt, since a logout token lasts two minutes.
func (n *Notifier) deliver(ctx context.Context, delivery outbox.Delivery) error {
	var ended notice
	if err := json.Unmarshal(delivery.Payload, &ended); err != nil {
		return outbox.Permanent(err)
	}
	signed, err := n.keys.SignLogout(ended.AppSession)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, ended.URL, strings.NewReader("logout_token="+signed))
	if err != nil {
		return outbox.Permanent(err)
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := n.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = fmt.Errorf("%s: %w", request.URL.Host, failure.Err) // without the address, whose query may hold a key
		if failure.Timeout() {
			return outbox.HoldFor(rest, err)
		}
	}
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 == 2 {
		return nil
	}
	err = fmt.Errorf("%s answered %d", request.URL.Host, response.StatusCode)
	if slices.Contains(refusals, response.StatusCode) && delivery.Attempt >= refusalsBelieved {
		return outbox.Permanent(err)
	}
	return err
}
