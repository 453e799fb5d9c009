package guessable

import (
	"bufio"
	"context"
	"crypto/sha1" //nolint:gosec // the range API is defined on it
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

const (
	prefixLength = 5
	// patience is short, since someone is waiting and the answer is not needed.
	patience  = 1500 * time.Millisecond
	maxAnswer = 1 << 20
)

// breaches is a service that speaks the Pwned Passwords range API. It learns five
// characters of a password's hash, and answers with every hash that begins so.
type breaches struct {
	ranges string
	client *http.Client
}

func newBreaches(base string) *breaches {
	return &breaches{ranges: strings.TrimSuffix(base, "/range") + "/range/", client: &http.Client{Timeout: patience}}
}

func (b *breaches) has(ctx context.Context, plain string) (bool, error) {
	hash := fmt.Sprintf("%X", sha1.Sum(norm.NFC.Bytes([]byte(plain)))) //nolint:gosec // as above
	ask, err := http.NewRequestWithContext(ctx, http.MethodGet, b.ranges+hash[:prefixLength], nil)
	if err != nil {
		return false, err
	}
	ask.Header.Set("User-Agent", "Portero") // the service refuses a request without one
	ask.Header.Set("Add-Padding", "true")   // so that the answer's size does not tell the prefix
	answer, err := b.client.Do(ask)
	if failure, failed := errors.AsType[*url.Error](err); failed {
		err = failure.Err // without the address, which has the prefix
	}
	if err != nil {
		return false, err
	}
	defer answer.Body.Close()
	if answer.StatusCode != http.StatusOK {
		return false, fmt.Errorf("status %d", answer.StatusCode)
	}
	lines := bufio.NewScanner(io.LimitReader(answer.Body, maxAnswer))
	for lines.Scan() {
		if suffix, count, _ := strings.Cut(lines.Text(), ":"); strings.EqualFold(suffix, hash[prefixLength:]) {
			return strings.TrimSpace(count) != "0", nil // padding has a count of 0
		}
	}
	return false, lines.Err()
}
