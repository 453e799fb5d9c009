package guard

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Config sets up a [Guard]. Only URL is required.
type Config struct {
	// URL is Portero's AUTH_PUBLIC_URL. Tokens must name it as their issuer.
	URL string
	// InternalURL is where this service reaches Portero, if not at URL.
	InternalURL string
	// Audience is Portero's AUTH_AUDIENCE, or the audience of the apps that call this
	// service. The default of both is "portero".
	Audience string

	// FeedKey is one of Portero's AUTH_FEED_KEYS. Without it, the token of an
	// ended session is accepted until it expires.
	FeedKey string
	// StaleAfter is how long the feed may go without news from Portero before it
	// is stale. The default is 30 seconds, and the least is one.
	StaleAfter time.Duration
	// AllowStale accepts valid tokens while the feed is stale, except those already
	// known to be revoked. By default they get [ErrUnavailable].
	AllowStale bool
	// MaxEndedSessions bounds the ended sessions that are remembered, at about 60
	// bytes each. The default is one million. Past it, the feed counts as stale for
	// the tokens that might belong to a session that did not fit.
	MaxEndedSessions int

	// Client calls Portero. Its Timeout, if any, must be above 15 seconds.
	// The default one follows no redirect.
	Client *http.Client
	// Logger is told when contact with Portero is lost and regained.
	// The default is [slog.Default].
	Logger *slog.Logger
	// Now replaces [time.Now], for tests.
	Now func() time.Time
}

// complete checks c and fills in its defaults.
func (c Config) complete() (Config, error) {
	c.URL = strings.TrimRight(c.URL, "/")
	c.InternalURL = cmp.Or(strings.TrimRight(c.InternalURL, "/"), c.URL)
	c.Audience = cmp.Or(c.Audience, "portero")
	c.StaleAfter = cmp.Or(c.StaleAfter, 30*time.Second)
	c.MaxEndedSessions = cmp.Or(c.MaxEndedSessions, 1_000_000)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	c.Client = cmp.Or(c.Client, &http.Client{
		// Whoever answers for the keys can sign in as anyone.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	})
	if c.Now == nil {
		c.Now = time.Now
	}

	switch {
	case c.StaleAfter < time.Second:
		return c, fmt.Errorf("StaleAfter is %s: it must be at least 1s", c.StaleAfter)
	case c.MaxEndedSessions < 0:
		return c, errors.New("MaxEndedSessions must not be negative")
	case strings.ContainsAny(c.FeedKey, "\r\n"):
		return c, errors.New("FeedKey must not hold a line break")
	}
	return c, cmp.Or(checkURL("URL", c.URL), checkURL("InternalURL", c.InternalURL))
}

func checkURL(field, value string) error {
	parsed, err := url.Parse(value)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Host == "" ||
		parsed.User != nil || strings.ContainsAny(value, "?#") {
		return fmt.Errorf("%s must be an address such as https://auth.example.com, with no user or query", field)
	}
	return nil
}
