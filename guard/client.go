package guard

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"
)

const (
	// callTimeout is how long Portero gets to answer, beyond any wait that was asked for.
	callTimeout      = 4 * time.Second
	maxResponseBytes = 8 << 20
)

// statusError is an answer other than 200.
type statusError int

func (status statusError) Error() string {
	return fmt.Sprintf("Portero answered %d %s", int(status), http.StatusText(int(status)))
}

// get fetches a JSON document from Portero.
func get[T jwks | page | standing](ctx context.Context, config Config, path, bearer string, wait time.Duration) (T, error) {
	var document T
	ctx, cancel := context.WithTimeout(ctx, wait+callTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, config.InternalURL+path, nil)
	if err != nil {
		return document, err
	}
	request.Header.Set("Cache-Control", "no-cache")
	if bearer != "" {
		request.Header.Set("Authorization", "Bearer "+bearer)
	}
	response, err := config.Client.Do(request)
	if err != nil {
		return document, err
	}
	defer response.Body.Close() //nolint:errcheck // only read from

	body, err := io.ReadAll(io.LimitReader(response.Body, maxResponseBytes))
	if response.StatusCode != http.StatusOK {
		return document, statusError(response.StatusCode)
	}
	if err == nil {
		err = json.Unmarshal(body, &document)
	}
	if err != nil {
		return document, fmt.Errorf("read Portero's answer: %w", err)
	}
	return document, nil
}

// outageLog reports when a repeated task starts to fail and when it recovers,
// rather than every attempt.
type outageLog struct {
	log     *slog.Logger
	task    string
	failing bool
}

func (o *outageLog) report(err error) {
	if failing := err != nil; failing && !o.failing {
		o.log.Warn("guard: cannot "+o.task, "error", err)
	} else if !failing && o.failing {
		o.log.Info("guard: can " + o.task + " again")
	}
	o.failing = err != nil
}
