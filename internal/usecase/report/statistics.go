package report

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

const (
	// defaultDays is the period of statistics that name no start, its last day included.
	defaultDays = 30
	maxDays     = 366
)

// StatisticsFilter picks a tenant and a period, by default the last 30 days.
type StatisticsFilter struct {
	Tenant int `query:"cliente_id" minimum:"1"`
	Reads
	Dates
}

// Statistics are exact counts of both logs over a period.
type Statistics struct {
	Period       Period         `json:"periodo"`
	Auth         AuthStatistics `json:"autenticacion"`
	Sync         SyncStatistics `json:"sincronizacion"`
	TopAddresses []TopAddress   `json:"top_ips"`
	TopUsers     []TopUser      `json:"top_usuarios"`
}

// Period includes both its ends.
type Period struct {
	From time.Time `json:"fecha_desde"`
	To   time.Time `json:"fecha_hasta"`
}

// Logins counts sign-ins by password or SSO. One that awaits a further step is neither.
type Logins struct {
	Succeeded int `json:"login_exitosos" doc:"login_success and sso_login_success."`
	Failed    int `json:"login_fallidos" doc:"login_failed, login_blocked and sso_login_failed."`
}

// AuthStatistics counts the audit log.
type AuthStatistics struct {
	Total int `json:"total_eventos"`
	Logins
	ByEvent map[string]int `json:"eventos_por_tipo"`
	Days    []DailyLogins  `json:"por_dia" doc:"Every UTC day of the period, oldest first."`
}

// DailyLogins is one UTC day's sign-ins.
type DailyLogins struct {
	Day time.Time `json:"fecha"`
	Logins
}

// SyncStatistics counts the sync log.
type SyncStatistics struct {
	Total     int            `json:"total_sincronizaciones"`
	Succeeded int            `json:"exitosas"`
	Failed    int            `json:"fallidas"`
	ByType    map[string]int `json:"por_tipo"`
}

// TopAddress is one of the ten addresses with most events.
type TopAddress struct {
	IP     string `json:"ip_address"`
	Total  int    `json:"total_eventos"`
	Failed int    `json:"eventos_fallidos"`
}

// TopUser is one of the ten accounts with most events.
type TopUser struct {
	UserInfo
	Total  int `json:"total_eventos"`
	Failed int `json:"eventos_fallidos"`
}

// Statistics counts a period of up to 366 days.
func (s *Service) Statistics(ctx context.Context, by actor.Actor, filter StatisticsFilter) (Statistics, error) {
	return read(ctx, s, by, access.ReadAudit, func(v view) (stats Statistics, err error) {
		span, err := filter.period(v.now)
		if err != nil {
			return stats, err
		}
		scope, err := v.scope(ctx, filter.Tenant)
		if err != nil {
			return stats, err
		}
		log, err := openCounter(ctx, v.Tx, scope)
		if err != nil {
			return stats, err
		}
		events, err := log.events(ctx, span)
		if err != nil {
			return stats, err
		}
		if !filter.IncludeReads {
			events = slices.DeleteFunc(events, func(count query.EventCount) bool {
				return count.Type == audit.AdministrativeAccess && count.Result == logautenticacion.ResultadoEXITOSO
			})
		}
		stats.Period, stats.Auth = Period{From: span.From, To: span.To.Add(-time.Microsecond)}, addUpEvents(events, span)
		if stats.TopAddresses, err = topAddresses(ctx, log, span); err != nil {
			return stats, err
		}
		if stats.TopUsers, err = v.topUsers(ctx, log, span); err != nil {
			return stats, err
		}
		stats.Sync, err = v.countSync(ctx, span, scope)
		return stats, err
	})
}

func (f StatisticsFilter) period(now time.Time) (query.Span, error) {
	var problems fault.Fields
	span := f.span(&problems)
	if err := problems.Err(); err != nil {
		return span, err
	}
	if span.To.IsZero() {
		span.To = now.Add(time.Microsecond)
	}
	if span.From.IsZero() {
		span.From = span.To.Add(-time.Microsecond).Truncate(query.Day).Add(-(defaultDays - 1) * query.Day)
	}
	if span.Empty() {
		problems.Add(reversedDates())
	} else if span.To.Sub(span.From) > maxDays*query.Day+time.Microsecond {
		why := i18n.T("El período admite hasta %s días", "The period may have at most %s days")
		problems.Add(fault.Malformed("fecha_desde", why.With(strconv.Itoa(maxDays))))
	}
	return span, problems.Err()
}

func addUpEvents(counts []query.EventCount, span query.Span) AuthStatistics {
	stats := AuthStatistics{ByEvent: map[string]int{}}
	for _, day := range span.Split(query.Day) {
		stats.Days = append(stats.Days, DailyLogins{Day: day.From.Truncate(query.Day)})
	}
	for _, count := range counts {
		name := audit.EventOf(count.Type, count.Result, count.Code).Name
		stats.Total += count.Total
		stats.ByEvent[name] += count.Total
		stats.add(name, count.Total)
		stats.Days[count.Day.Sub(stats.Days[0].Day)/query.Day].add(name, count.Total)
	}
	return stats
}

func (l *Logins) add(event string, count int) {
	switch event {
	case "login_success", "sso_login_success":
		l.Succeeded += count
	case "login_failed", "login_blocked", "sso_login_failed":
		l.Failed += count
	}
}

func topAddresses(ctx context.Context, log counter, span query.Span) ([]TopAddress, error) {
	leaders, err := log.top(ctx, query.Addresses, span)
	top := make([]TopAddress, len(leaders))
	for i, leader := range leaders {
		top[i] = TopAddress{IP: leader.key, Total: leader.Total, Failed: leader.Failed}
	}
	return top, err
}

func (v view) topUsers(ctx context.Context, log counter, span query.Span) ([]TopUser, error) {
	leaders, err := log.top(ctx, query.Accounts, span)
	if err != nil {
		return nil, err
	}
	ids := make([]uuid.UUID, len(leaders))
	for i, leader := range leaders {
		if ids[i], err = uuid.Parse(leader.key); err != nil {
			return nil, err
		}
	}
	names, err := v.names(ctx, ids, nil)
	top := []TopUser{}
	for i, leader := range leaders {
		if user := names.users[ids[i]]; user != nil {
			top = append(top, TopUser{UserInfo: *user, Total: leader.Total, Failed: leader.Failed})
		}
	}
	return top, err
}

// countSync reads the sync log itself: it is far smaller than the audit log, and its rows change and arrive late.
func (v view) countSync(ctx context.Context, span query.Span, scope int) (SyncStatistics, error) {
	var groups []struct {
		Type  string         `json:"tipo_sincronizacion"`
		State synclog.Estado `json:"estado"`
		Count int            `json:"count"`
	}
	err := v.LogSincronizacionUsuario.Query().Where(inTenant(scope), within(synclog.FieldFechaSincronizacion, span)).
		GroupBy(synclog.FieldTipoSincronizacion, synclog.FieldEstado).Aggregate(ent.Count()).Scan(ctx, &groups)
	if err != nil {
		return SyncStatistics{}, fmt.Errorf("count the sync log: %w", err)
	}
	stats, byState := SyncStatistics{ByType: map[string]int{}}, map[synclog.Estado]int{}
	for _, group := range groups {
		stats.Total += group.Count
		stats.ByType[group.Type] += group.Count
		byState[group.State] += group.Count
	}
	stats.Succeeded, stats.Failed = byState[synclog.EstadoExitoso], byState[synclog.EstadoFallido]
	return stats, nil
}
