package request

import (
	"cmp"
	"context"
	"maps"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
)

var statuses = map[fault.Code]int{
	fault.ValidationFailed:   http.StatusBadRequest,
	fault.WeakPassword:       http.StatusBadRequest,
	fault.PasswordReused:     http.StatusBadRequest,
	fault.TokenInvalid:       http.StatusBadRequest,
	fault.TokenExpired:       http.StatusBadRequest,
	fault.TokenAlreadyUsed:   http.StatusBadRequest,
	fault.MaxSessionsReached: http.StatusBadRequest,

	fault.InvalidCredentials:  http.StatusUnauthorized,
	fault.SessionInvalid:      http.StatusUnauthorized,
	fault.RefreshTokenRotated: http.StatusUnauthorized,
	fault.Unauthenticated:     http.StatusUnauthorized,

	fault.AccountLocked:          http.StatusForbidden,
	fault.AccountInactive:        http.StatusForbidden,
	fault.EmailNotVerified:       http.StatusForbidden,
	fault.PasswordChangeRequired: http.StatusForbidden,
	fault.MFARequired:            http.StatusForbidden,
	fault.Forbidden:              http.StatusForbidden,

	fault.AccountNotFound: http.StatusNotFound,
	fault.TokenNotFound:   http.StatusNotFound,
	fault.NotFound:        http.StatusNotFound,

	fault.EmailAlreadyExists: http.StatusConflict,
	fault.Conflict:           http.StatusConflict,

	fault.PayloadTooLarge:   http.StatusRequestEntityTooLarge,
	fault.RateLimitExceeded: http.StatusTooManyRequests,
	fault.Unavailable:       http.StatusServiceUnavailable,
}

// Problem is the body of every error.
type Problem struct {
	Code        string         `json:"error" example:"INVALID_CREDENTIALS"`
	Message     string         `json:"message" doc:"For people, in the language of Accept-Language."`
	Details     []FieldProblem `json:"details" nullable:"false"`
	RequestID   string         `json:"request_id"`
	TempToken   string         `json:"temp_token,omitempty" doc:"With PASSWORD_CHANGE_REQUIRED at login."`
	MFAToken    string         `json:"mfa_token,omitempty" doc:"With MFA_REQUIRED."`
	LockedUntil time.Time      `json:"bloqueado_hasta,omitzero" doc:"With ACCOUNT_LOCKED, if the lock ends by itself."`

	status     int
	retryAfter time.Duration
}

// FieldProblem says what is wrong with one field.
type FieldProblem struct {
	Field   string `json:"field"`
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Explain turns any error into what the caller may be told, and keeps the error for the log.
// An outage is never a 401: clients discard their tokens on one.
func Explain(ctx context.Context, err error) *Problem {
	info := From(ctx)
	info.Err = err
	refusal, ok := fault.As(err)
	if !ok {
		refusal = fault.New(fault.Internal)
		if database.IsUnavailable(err) || ctx.Err() != nil {
			refusal = fault.New(fault.Unavailable)
		} else if database.IsTooLong(err) {
			refusal = fault.Say(fault.ValidationFailed, i18n.T("Un texto es demasiado largo para la base de datos", "A text is too long for the database"))
		}
	}
	lang := info.Actor.Lang
	problem := &Problem{
		Code: string(refusal.Code), Message: refusal.Message.In(lang), RequestID: info.ID, LockedUntil: refusal.Until,
		Details: make([]FieldProblem, len(refusal.Details)),
		status:  StatusOf(refusal.Code), retryAfter: refusal.RetryAfter,
	}
	for i, detail := range refusal.Details {
		problem.Details[i] = FieldProblem{Field: detail.Field, Code: detail.Code, Message: detail.Message.In(lang)}
	}
	if refusal.Code == fault.MFARequired {
		problem.MFAToken = refusal.Token
	} else {
		problem.TempToken = refusal.Token
	}
	return problem
}

// StatusOf is the HTTP status that goes with a code.
func StatusOf(code fault.Code) int { return cmp.Or(statuses[code], http.StatusInternalServerError) }

func (p *Problem) Error() string { return p.Code }

// GetStatus is the HTTP status that goes with the problem.
func (p *Problem) GetStatus() int { return p.status }

// GetHeaders are the response headers that go with the problem.
func (p *Problem) GetHeaders() http.Header {
	switch p.status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		seconds := max(1, int(math.Ceil(p.retryAfter.Seconds())))
		return http.Header{"Retry-After": {strconv.Itoa(seconds)}}
	case http.StatusUnauthorized:
		return http.Header{"Www-Authenticate": {"Bearer"}}
	}
	return nil
}

type showKey struct{}

// FailWith has Fail answer this request through show, in place of JSON.
func FailWith(c *gin.Context, show func(error)) { c.Set(showKey{}, show) }

// Fail answers a request with an error, and stops its handlers.
func Fail(c *gin.Context, err error) {
	stored, _ := c.Get(showKey{})
	if show, ok := stored.(func(error)); ok {
		c.Abort()
		show(err)
		return
	}
	FailAsJSON(c, err)
}

// FailAsJSON is Fail with the error's JSON, whoever asks.
func FailAsJSON(c *gin.Context, err error) {
	problem := Explain(c.Request.Context(), err)
	maps.Copy(c.Writer.Header(), problem.GetHeaders())
	c.AbortWithStatusJSON(problem.status, problem)
}
