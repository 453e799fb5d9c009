package httpapi

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/report"
	"github.com/portero-auth/portero/internal/role"
)

const (
	tagSuperadmin = "Superadmin"
	// reportTimeout allows for a filter that no index serves.
	reportTimeout = time.Minute
)

// UserPath names an account in a superadmin route.
type UserPath struct {
	User uuid.UUID `path:"usuario_id"`
}

// TenantPath names a tenant in a superadmin route.
type TenantPath struct {
	Tenant int `path:"cliente_id" minimum:"1"`
}

type usersInput struct {
	Tenant int `query:"cliente_id" minimum:"1"`
	report.UserFilter
}

type tenantUsersInput struct {
	TenantPath
	report.UserFilter
}

type userInput struct {
	UserPath
	EvenDeleted bool `query:"incluir_eliminados"`
}

type userRolesInput struct {
	UserPath
	OnlyInForce bool `query:"solo_activos"`
}

type userActivityInput struct {
	UserPath
	report.EventFilter
}

type userSessionsInput struct {
	UserPath
	OnlyActive bool `query:"solo_activas" default:"true"`
}

type logPath struct {
	Log uuid.UUID `path:"log_id"`
}

// superRoute takes a pattern whose path is under superadminPrefix.
func (a *API) superRoute(id, pattern, summary string) route {
	pattern = strings.Replace(pattern, " ", " "+superadminPrefix, 1)
	return route{
		id: id, pattern: pattern, tag: tagSuperadmin, summary: summary, timeout: reportTimeout,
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

// replied is reply for the results of a use case.
func replied[T any](value T, err error) (*body[T], error) { return reply(value), err }

func (a *API) mountSuperadmin() {
	a.mountSuperadminUsers()
	a.mountSuperadminLogs()
}

func (a *API) mountSuperadminUsers() {
	handle(a, a.superRoute("listUsers", "GET /usuarios", "List accounts"),
		func(ctx context.Context, c *call, in *usersInput) (*body[report.UserPage], error) {
			return replied(a.Reports.Users(ctx, c.actor(), in.Tenant, in.UserFilter))
		})
	handle(a, a.superRoute("listTenantUsers", "GET /clientes/{cliente_id}/usuarios", "List a tenant's accounts"),
		func(ctx context.Context, c *call, in *tenantUsersInput) (*body[report.UserPage], error) {
			return replied(a.Reports.Users(ctx, c.actor(), in.Tenant, in.UserFilter))
		})
	handle(a, a.superRoute("getUser", "GET /usuarios/{usuario_id}", "Describe an account"),
		func(ctx context.Context, c *call, in *userInput) (*body[report.User], error) {
			return replied(a.Reports.User(ctx, c.actor(), in.User, in.EvenDeleted))
		})
	handle(a, a.superRoute("listUserRoles", "GET /usuarios/{usuario_id}/roles", "List an account's roles, past and present"),
		func(ctx context.Context, c *call, in *userRolesInput) (*body[role.RoleHistory], error) {
			return replied(a.Roles.History(ctx, c.actor(), in.User, in.OnlyInForce))
		})
	handle(a, a.superRoute("listUserActivity", "GET /usuarios/{usuario_id}/actividad", "List an account's latest events"),
		func(ctx context.Context, c *call, in *userActivityInput) (*body[report.UserActivity], error) {
			return replied(a.Reports.UserActivity(ctx, c.actor(), in.User, in.EventFilter))
		})
	handle(a, a.superRoute("listUserSessions", "GET /usuarios/{usuario_id}/sesiones", "List an account's sessions"),
		func(ctx context.Context, c *call, in *userSessionsInput) (*body[report.UserSessions], error) {
			return replied(a.Reports.UserSessions(ctx, c.actor(), in.User, in.OnlyActive))
		})
}

func (a *API) mountSuperadminLogs() {
	handle(a, a.superRoute("listAuthLogs", "GET /auditoria/autenticacion", "List the audit log"),
		func(ctx context.Context, c *call, in *report.LogFilter) (*body[report.AuthLogPage], error) {
			return replied(a.Reports.AuthLogs(ctx, c.actor(), *in))
		})
	handle(a, a.superRoute("getAuthLog", "GET /auditoria/autenticacion/{log_id}", "Read a row of the audit log"),
		func(ctx context.Context, c *call, in *logPath) (*body[report.AuthLog], error) {
			return replied(a.Reports.AuthLog(ctx, c.actor(), in.Log))
		})
	handle(a, a.superRoute("listSyncLogs", "GET /auditoria/sincronizacion", "List the sync log"),
		func(ctx context.Context, c *call, in *report.SyncFilter) (*body[report.SyncLogPage], error) {
			return replied(a.Reports.SyncLogs(ctx, c.actor(), *in))
		})
	handle(a, a.superRoute("listActivity", "GET /auditoria/actividad", "List both logs as one"),
		func(ctx context.Context, c *call, in *report.ActivityFilter) (*body[report.ActivityPage], error) {
			return replied(a.Reports.Activity(ctx, c.actor(), *in))
		})
	handle(a, a.superRoute("getStatistics", "GET /auditoria/estadisticas", "Count both logs over a period"),
		func(ctx context.Context, c *call, in *report.StatisticsFilter) (*body[report.Statistics], error) {
			return replied(a.Reports.Statistics(ctx, c.actor(), *in))
		})
}
