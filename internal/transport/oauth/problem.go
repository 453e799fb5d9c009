package oauth

import (
	"errors"
	"maps"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

// problem is an error in OAuth's format.
type problem struct {
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

func invalid(description string) error {
	return fault.Say(oidc.InvalidRequest, i18n.Text{EN: description})
}

// fail answers with an error. Portero's own keep their status, under the protocol's nearest name.
func (e endpoints) fail(c *gin.Context, err error) {
	own := request.Explain(c.Request.Context(), err)
	code, status := fault.Code(own.Code), own.GetStatus()
	refusal, refused := fault.As(err)
	if !refused {
		refusal = fault.New(code)
	}
	answer := problem{Code: own.Code, Description: oidc.Description(refusal)}
	maps.Copy(c.Writer.Header(), own.GetHeaders())
	switch {
	case code == oidc.InvalidClient:
		status = http.StatusUnauthorized
		c.Header("WWW-Authenticate", `Basic realm="apps"`)
	case errors.Is(err, errNoToken):
		status = http.StatusUnauthorized
		c.Header("WWW-Authenticate", "Bearer")
	case code == oidc.InvalidToken, code == oidc.InsufficientScope:
		if status = http.StatusUnauthorized; code == oidc.InsufficientScope {
			status = http.StatusForbidden
		}
		c.Header("WWW-Authenticate", `Bearer error="`+answer.Code+`", error_description="`+answer.Description+`"`)
	case oidc.IsProtocol(code):
		status = http.StatusBadRequest
	case code == fault.NotFound: // the path has a route, so it is the method that has none
		status, answer = http.StatusMethodNotAllowed, problem{string(oidc.InvalidRequest), "this endpoint takes " + allowedMethods(c)}
		c.Header("Allow", allowedMethods(c))
	case code == fault.RateLimitExceeded, code == fault.Unavailable:
		answer.Code = "temporarily_unavailable"
	case status < http.StatusInternalServerError:
		answer.Code = string(oidc.InvalidRequest)
	default:
		answer.Code = "server_error"
	}
	e.shareWithAnyApp(c)
	c.AbortWithStatusJSON(status, answer)
}
