package outbox

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"

	"github.com/riverqueue/river/riverdriver"
)

// driver makes River hear of new jobs from the watcher. It then sends no
// NOTIFY, which serialises PostgreSQL's commits, and writes no notification
// rows on SQLite.
type driver struct {
	riverdriver.Driver[*sql.Tx]
	due *dueQueues
}

func (d driver) SupportsListenNotify() bool { return false }
func (d driver) SupportsListener() bool     { return d.due != nil }

func (d driver) GetListener(*riverdriver.GetListenenerParams) riverdriver.Listener { return d.due }

// dueQueues is a listener with no connection behind it.
type dueQueues struct{ names chan string }

func newDueQueues() *dueQueues { return &dueQueues{names: make(chan string, 256)} }

// announce never waits: the watcher's next look repeats whatever is dropped.
func (q *dueQueues) announce(queue string) {
	select {
	case q.names <- queue:
	default:
	}
}

func (q *dueQueues) WaitForNotification(ctx context.Context) (*riverdriver.Notification, error) {
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case queue := <-q.names:
		return &riverdriver.Notification{Topic: "river_insert", Payload: fmt.Sprintf(`{"queue":%q}`, queue)}, nil
	}
}

func (*dueQueues) Connect(context.Context) error          { return nil }
func (*dueQueues) Close(context.Context) error            { return nil }
func (*dueQueues) Ping(context.Context) error             { return nil }
func (*dueQueues) Listen(context.Context, string) error   { return nil }
func (*dueQueues) Unlisten(context.Context, string) error { return nil }
func (*dueQueues) Schema() string                         { return "" }
func (*dueQueues) SetAfterConnectExec(string)             {}

// riverLog passes on River's warnings and errors, without its running commentary.
func riverLog(log *slog.Logger) *slog.Logger { return slog.New(warningsOnly{log.Handler()}) }

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
