// Package server is the HTTP plumbing under the API and the pages: the listener,
// its time-outs, and the middleware that every request goes through.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

// Gin's mode is global, and its debug mode prints every route.
func init() { gin.SetMode(gin.ReleaseMode) }

// Engine returns a router with no routes yet. The observers see every request, refused ones too.
func Engine(cfg *config.Config, log *slog.Logger, observers ...gin.HandlerFunc) *gin.Engine {
	engine := gin.New()
	engine.RedirectTrailingSlash = false
	engine.Use(observers...)
	engine.Use(identify(cfg), logRequests(log), recoverPanics, secure(cfg.Production), cors(cfg.HTTP.CORSOrigins), limitBody)
	engine.NoRoute(func(c *gin.Context) { request.Fail(c, fault.New(fault.NotFound)) })
	return engine
}

func recoverPanics(c *gin.Context) {
	defer func() {
		switch cause := recover(); cause { //nolint:errorlint // net/http compares it this way too
		case nil:
		case http.ErrAbortHandler:
			panic(cause) // a download that failed midway must not look complete
		default:
			request.Fail(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
		}
	}()
	c.Next()
}

// limitBody refuses a declared length at once, and cuts off an undeclared one as it is read.
func limitBody(c *gin.Context) {
	limit := request.BodyLimit(c.FullPath())
	if c.Request.ContentLength > limit {
		c.Header("Connection", "close")
		request.Fail(c, fault.New(fault.PayloadTooLarge))
	} else if c.Request.ContentLength != 0 {
		c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, limit)
	}
}

// logRequests writes the route and never the URL or a header, which is where tokens travel.
func logRequests(log *slog.Logger) gin.HandlerFunc {
	return func(c *gin.Context) {
		started := time.Now()
		c.Next()

		ctx, status, level := c.Request.Context(), c.Writer.Status(), slog.LevelInfo
		info := request.From(ctx)
		switch {
		case status >= http.StatusInternalServerError && !errors.Is(info.Err, context.Canceled):
			level = slog.LevelError
		case isProbe(c), isPoll(c) && info.Err == nil:
			level = slog.LevelDebug
		}
		if !log.Enabled(ctx, level) {
			return
		}
		attrs := append(make([]slog.Attr, 0, 8),
			slog.String("method", text.Clean(c.Request.Method, 10)), slog.String("route", c.FullPath()), slog.Int("status", status),
			slog.Float64("ms", float64(time.Since(started).Microseconds())/1000),
			slog.String("ip", info.Actor.Address()), slog.String("request_id", info.ID))
		if info.Actor.SignedIn() {
			attrs = append(attrs, slog.String("account", info.Actor.Account.String()))
		}
		if refusal, ok := fault.As(info.Err); ok {
			attrs = append(attrs, slog.String("error", string(refusal.Code)))
		} else if info.Err != nil {
			attrs = append(attrs, slog.String("error", info.Err.Error()))
		}
		log.LogAttrs(ctx, level, "request", attrs...)
	}
}

func isProbe(c *gin.Context) bool { return c.FullPath() == "/healthz" || c.FullPath() == "/readyz" }

// isPoll is true of what guards and shops ask every few seconds, which would drown the log.
func isPoll(c *gin.Context) bool {
	return c.FullPath() == "/auth/revocations" || c.FullPath() == "/api/v1/sync/news"
}
