package api

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"
	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const bearerScheme = "bearer"

// credential is what a route wants in its Authorization header.
type credential int

const (
	// accessToken is the zero value, so a route that says nothing is closed.
	accessToken credential = iota
	// public routes read no Authorization header.
	public
	// ownBearer routes check the header themselves: it may be another kind of token.
	ownBearer
	// optionalBearer is ownBearer for a route that also works without the header.
	optionalBearer
)

// route describes an operation.
type route struct {
	// id is the operationId, and pattern a method and a path such as "DELETE /auth/sessions/{id}".
	id, pattern      string
	tag              string
	summary, details string
	wants            credential
	// staff routes take the scope admin of an app's token, and are open to machines. The others take the scope account.
	staff bool
	// machines opens to them a route that is not staff's.
	machines bool
	// status is the answer to a success: by default 200, or 204 with no body.
	status int
	// timeout replaces request.Timeout.
	timeout time.Duration
	// before runs after authentication and before the input is parsed.
	before func(*call) error
}

// call is one request to a route.
type call struct {
	gin  *gin.Context
	info *request.Info
	// staff and machines are the route's.
	staff, machines bool
	// identity and claims are set once an access token has been accepted.
	identity session.Identity
	claims   token.Access
}

func (c *call) actor() actor.Actor { return c.info.Actor }
func (c *call) bearer() string     { return request.Bearer(c.gin.GetHeader("Authorization")) }

// say is a body that holds only a message.
func (c *call) say(spanish, english string) *body[Message] {
	return reply(Message{Message: i18n.T(spanish, english).In(c.info.Actor.Lang)})
}

type callKey struct{}

// body is an input or an output that is a JSON body and nothing else.
type body[T any] struct{ Body T }

func reply[T any](value T) *body[T] { return &body[T]{Body: value} }

// none is an input or an output with nothing in it.
type none struct{}

// Message is an answer for people, in the language of Accept-Language.
type Message struct {
	Message string `json:"message"`
}

// handle registers a route. A handler's output is ignored when it returns an error.
func handle[In, Out any](a *API, r route, handler func(context.Context, *call, *In) (*Out, error)) {
	method, path, _ := strings.Cut(r.pattern, " ")
	operation := huma.Operation{
		OperationID: r.id, Method: method, Path: path, Tags: []string{r.tag}, Summary: r.summary, Description: r.details,
		Security: r.security(), DefaultStatus: r.status,
		MaxBodyBytes: request.MaxBody,
		// The server's own read time-out holds; huma's would also cut short a request that waits for a hash.
		BodyReadTimeout: -1,
		Middlewares:     huma.Middlewares{func(ctx huma.Context, next func(huma.Context)) { a.begin(r, ctx, next) }},
	}
	huma.Register(a.huma, operation, func(ctx context.Context, in *In) (*Out, error) {
		current, _ := ctx.Value(callKey{}).(*call)
		out, err := handler(ctx, current, in)
		if err != nil {
			return nil, request.Explain(ctx, err)
		}
		return out, nil
	})
	a.routes[r.id] = r
}

// begin authenticates before anything is parsed, so that a stranger learns nothing from validation.
func (a *API) begin(r route, ctx huma.Context, next func(huma.Context)) {
	current := &call{gin: humagin.Unwrap(ctx), info: request.From(ctx.Context()), staff: r.staff, machines: r.machines}
	if r.timeout > 0 {
		defer request.Allow(current.gin, r.timeout)()
	}
	var err error
	if r.wants == accessToken {
		err = a.authenticate(ctx.Context(), current)
	}
	if err == nil && r.before != nil {
		err = r.before(current)
	}
	if err != nil {
		request.Fail(current.gin, err)
		return
	}
	next(huma.WithValue(ctx, callKey{}, current))
}

// isAccessToken tells a JWT from the opaque tokens of a half-finished sign-in.
func isAccessToken(bearer string) bool { return !token.WellFormed(bearer) }

// replied is reply for the results of a use case.
func replied[T any](value T, err error) (*body[T], error) { return reply(value), err }

func (r route) creating() route {
	r.status = http.StatusCreated
	return r
}
