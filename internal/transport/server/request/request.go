// Package request is what the JSON API and the pages share about an HTTP request:
// who is calling, how long it may take, and how an error becomes a status.
package request

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Timeout bounds a request's work, so that a stuck database is answered with 503.
const Timeout = 10 * time.Second

// Info is what is known about a request so far.
type Info struct {
	ID string
	// Actor gains its account once the request has been authenticated.
	Actor actor.Actor
	// Secure is true of HTTPS, Portero's own or a trusted proxy's.
	Secure bool
	// Host is the one that the caller asked for, which a proxy may have replaced in the request.
	Host string
	// BasePath is the path of AUTH_PUBLIC_URL, such as "/id", or empty.
	BasePath string
	// Err is why the request failed, for the log.
	Err error

	unbounded context.Context //nolint:containedctx // lets Allow replace the deadline
}

type infoKey struct{}

// Begin attaches info and the usual deadline to the request, and charges its hashing to its address.
// Call the result when it has been answered.
func Begin(c *gin.Context, info *Info) context.CancelFunc {
	info.unbounded = context.WithValue(password.For(c.Request.Context(), info.Actor.IP), infoKey{}, info)
	return bound(c, info, Timeout)
}

// Allow gives a long poll or a download more time than usual. Call the result when it has been answered.
func Allow(c *gin.Context, limit time.Duration) context.CancelFunc {
	// A writer that takes no deadline has none to outlive.
	_ = http.NewResponseController(c.Writer).SetWriteDeadline(time.Now().Add(limit + Timeout))
	_ = http.NewResponseController(c.Writer).SetReadDeadline(time.Now().Add(limit + Timeout))
	return bound(c, From(c.Request.Context()), limit)
}

func bound(c *gin.Context, info *Info, limit time.Duration) context.CancelFunc {
	ctx, cancel := context.WithTimeout(info.unbounded, limit)
	c.Request = c.Request.WithContext(ctx)
	return cancel
}

// From returns the Info of the request that ctx belongs to.
func From(ctx context.Context) *Info {
	if info, ok := ctx.Value(infoKey{}).(*Info); ok {
		return info
	}
	return &Info{unbounded: ctx}
}

// SignedIn notes whose request this is.
func (i *Info) SignedIn(identity session.Identity) {
	i.Actor.Account, i.Actor.Session, i.Actor.Ceiling = identity.Account, identity.Session, identity.Ceiling
}

// Address puts an address such as "/login" below BasePath, and leaves any other as it is.
func (i *Info) Address(to string) string {
	if strings.HasPrefix(to, "/") && !strings.HasPrefix(to, "//") {
		return i.BasePath + to
	}
	return to
}

// Bearer returns the token of an Authorization header, or empty.
func Bearer(header string) string {
	scheme, token, _ := strings.Cut(header, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}
