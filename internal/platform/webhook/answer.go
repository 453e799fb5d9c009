package webhook

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/portero-auth/portero/internal/platform/outbox"
)

const (
	// overloadPause is the rest of a subscriber that is overloaded and does not say for how long.
	overloadPause = 10 * time.Second
	longestPause  = 24 * time.Hour
)

// outcome reads a subscriber's answer as the Standard Webhooks specification asks.
func (s *subscriber) outcome(response *http.Response) error {
	status := response.StatusCode
	if status/100 == 2 {
		return nil
	}
	err := fmt.Errorf("%s answered %d %s", s.host, status, http.StatusText(status))
	switch wait, asked := retryAfter(response.Header); {
	case status == http.StatusGone:
		return outbox.Close(err)
	case asked:
		return outbox.HoldFor(wait, err)
	case status == http.StatusTooManyRequests, status == http.StatusBadGateway, status == http.StatusGatewayTimeout:
		return outbox.HoldFor(overloadPause, err)
	}
	return err
}

// retryAfter reads seconds or a date. A date is taken from the answer's own, since its sender's clock may be off.
func retryAfter(header http.Header) (wait time.Duration, given bool) {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(uint32(seconds))*time.Second, longestPause), true //nolint:gosec // parsed as 32 bits
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0, false
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(until.Sub(now), 0), longestPause), true
}
