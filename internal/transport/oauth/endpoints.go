package oauth

import (
	"context"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

// endpoints are what an app calls itself. They answer in JSON, and with the protocol's errors.
type endpoints struct {
	OIDC *oidc.Service
	Apps *apps.Service
}

var endpointPaths = []string{tokenPath, userinfoPath, revokePath, introspectPath, startDevicePath}

func (e endpoints) mount(engine *gin.Engine) {
	// It goes before the server's own middleware, so that what those refuse is in the protocol's format too.
	engine.Handlers = slices.Insert(engine.Handlers, 0, func(c *gin.Context) {
		if slices.Contains(endpointPaths, c.Request.URL.Path) {
			request.FailWith(c, func(err error) { e.fail(c, err) })
		}
	})
	engine.Use() // which takes it to the methods that have no route

	engine.POST(tokenPath, fromApp(e, e.OIDC.Token))
	engine.POST(startDevicePath, fromApp(e, e.OIDC.StartDevice))
	engine.POST(introspectPath, fromApp(e, e.OIDC.Introspect))
	engine.POST(revokePath, fromApp(e, func(ctx context.Context, from oidc.Caller) (struct{}, error) {
		return struct{}{}, e.OIDC.Revoke(ctx, from)
	}))
	engine.GET(userinfoPath, e.userinfo)
	engine.POST(userinfoPath, e.userinfo)
	for _, path := range endpointPaths {
		engine.OPTIONS(path, e.preflight)
	}
}

// fromApp makes the handler of an endpoint at which an app must say who it is.
func fromApp[Answer any](e endpoints, serve func(context.Context, oidc.Caller) (Answer, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx := c.Request.Context()
		var from oidc.Caller
		call, err := readCall(c.Request)
		if err == nil {
			from, err = e.OIDC.Authenticate(ctx, request.From(ctx).Actor, call)
		}
		if err != nil {
			e.fail(c, err)
			return
		}
		shareWith(c, from.RunsAt)
		answer, err := serve(ctx, from)
		if err != nil {
			e.fail(c, err)
			return
		}
		c.Header("Pragma", "no-cache")
		c.JSON(http.StatusOK, answer)
	}
}

func readCall(r *http.Request) (call oidc.Call, err error) {
	if call.Form, err = readForm(r); err != nil {
		return call, err
	}
	call.IdempotencyKey = r.Header.Get("Idempotency-Key")
	if headers := r.Header.Values("Authorization"); len(headers) > 1 {
		return call, invalid("the Authorization header is repeated")
	}
	// A Bearer that a proxy or a library adds to every request is not the app's credentials.
	if id, secret, given := r.BasicAuth(); given {
		// Each is form-encoded before it goes in the header. One that is not stays wrong.
		id, _ = url.QueryUnescape(id)
		secret, _ = url.QueryUnescape(secret)
		call.Basic = &oidc.Credentials{ID: id, Secret: secret}
	}
	return call, nil
}

// readForm refuses a query: addresses end up in logs.
func readForm(r *http.Request) (oidc.Parameters, error) {
	if r.URL.RawQuery != "" {
		return nil, invalid("parameters go in the body, never in the query")
	}
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); r.ContentLength != 0 && kind != "application/x-www-form-urlencoded" {
		return nil, invalid("the body must be application/x-www-form-urlencoded")
	}
	err := r.ParseForm()
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, fault.New(fault.PayloadTooLarge)
	}
	if err != nil {
		return nil, invalid("the form could not be read")
	}
	return r.PostForm, nil
}

func (e endpoints) userinfo(c *gin.Context) {
	ctx := c.Request.Context()
	var info oidc.UserInfo
	accessToken, err := readBearer(c.Request)
	if err == nil {
		info, err = e.OIDC.UserInfo(ctx, accessToken)
	}
	if err != nil {
		e.fail(c, err)
		return
	}
	shareWith(c, func(origin string) bool { return e.OIDC.RunsAt(ctx, info, origin) })
	c.JSON(http.StatusOK, info)
}

var errNoToken = fault.Say(oidc.InvalidToken, i18n.Text{EN: "an access token is required"})

func readBearer(r *http.Request) (string, error) {
	var given []string
	if r.Method == http.MethodPost || r.URL.Query().Has("access_token") {
		form, err := readForm(r)
		if given = form["access_token"]; err != nil {
			return "", err
		}
	}
	for _, header := range r.Header.Values("Authorization") {
		given = append(given, request.Bearer(header))
	}
	switch {
	case len(given) > 1:
		return "", invalid("give the access token once, in the Authorization header or in the form")
	case len(given) == 0 || given[0] == "":
		return "", errNoToken
	}
	return given[0], nil
}
