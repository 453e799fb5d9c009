package api

import (
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/report"
)

const (
	tagAdministration = "Administration"
	tagSuperadmin     = "Superadmin"
	// reportTimeout allows for a filter that no index serves.
	reportTimeout = time.Minute
)

// AccountPath names an account in a route's path.
type AccountPath struct {
	Account uuid.UUID `path:"account_id"`
}

// onAccount is a body sent to an account's path.
type onAccount[T any] struct {
	AccountPath
	Body T
}

// ReasonRequest says why, for the audit log.
type ReasonRequest struct {
	Reason string `json:"reason,omitempty"`
}

func (r *ReasonRequest) reason() string {
	if r == nil {
		return ""
	}
	return r.Reason
}

func staffRoute(id, pattern, summary string, permission access.Permission) route {
	return route{id: id, pattern: pattern, tag: tagAdministration, staff: true, summary: summary, details: "Needs " + string(permission) + "."}
}

// UserPath names an account in a superadmin route.
type UserPath struct {
	User uuid.UUID `path:"usuario_id"`
}

// superRoute takes a pattern whose path is under superadminPrefix.
func (a *API) superRoute(id, pattern, summary string) route {
	pattern = strings.Replace(pattern, " ", " "+superadminPrefix, 1)
	return route{
		id: id, pattern: pattern, tag: tagSuperadmin, staff: true, summary: summary, timeout: reportTimeout,
		details: "Needs level 5. Every request is recorded in the audit log. Here a `cliente` is a tenant.",
		before: func(c *call) error {
			return a.Reports.AdmitSuperadmin(c.gin.Request.Context(), c.actor(), report.Visit{Action: pattern, Object: c.namedIDs()})
		},
	}
}

// namedIDs says whom a request is about. It keeps what is shaped like an id, and so nothing personal.
func (c *call) namedIDs() string {
	var named []string
	for _, name := range []string{"cliente_id", "usuario_id", "log_id", "cliente_origen_id", "cliente_destino_id"} {
		value, inPath := c.gin.Params.Get(name)
		if !inPath {
			value = c.gin.Query(name)
		}
		if uuid.Validate(value) == nil || value != "" && strings.Trim(value, "0123456789") == "" {
			named = append(named, name+"="+value)
		}
	}
	return strings.Join(named, " ")
}
