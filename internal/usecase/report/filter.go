package report

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a container may have no zones of its own

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// Filters hold text as it comes from a URL or a flag, and the empty string filters nothing.

// Dates is a period, both ends included. A date, and a time with no zone, are in Zone.
type Dates struct {
	From string `query:"fecha_desde" doc:"An RFC 3339 time, or a date."`
	To   string `query:"fecha_hasta" doc:"An RFC 3339 time, or a date, which includes that whole day."`
	Zone string `query:"zona" doc:"The zone of the dates, such as America/Lima. By default UTC."`
}

// span leaves zero the ends that were not given.
func (d Dates) span(problems *fault.Fields) query.Span {
	zone, err := time.LoadLocation(d.Zone)
	if err != nil || zone == time.Local {
		problems.Add(fault.Malformed("zona", i18n.T("Debe ser una zona horaria, como America/Lima", "Must be a time zone, such as America/Lima")))
		zone = time.UTC
	}
	from, to := parseTime(problems, "fecha_desde", d.From, zone).From, parseTime(problems, "fecha_hasta", d.To, zone).To
	span := query.Span{From: from, To: to}
	if !from.IsZero() && !to.IsZero() && span.Empty() {
		problems.Add(reversedDates())
	}
	return span
}

func reversedDates() fault.Detail {
	return fault.Malformed("fecha_desde", i18n.T("No puede ser posterior a fecha_hasta", "May not be after fecha_hasta"))
}

// parseTime returns the time that a value lasts: a day for a date, and otherwise the database's smallest step.
func parseTime(problems *fault.Fields, field, value string, zone *time.Location) query.Span {
	if value = strings.TrimSpace(value); value == "" {
		return query.Span{}
	}
	// In a URL, the + of a zone arrives as a space unless it was escaped.
	if date, clock, found := strings.Cut(value, " "); found && len(date) == len(time.DateOnly) {
		value = date + "T" + clock
	}
	value = strings.Replace(value, " ", "+", 1)
	for _, layout := range []string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		at, err := time.ParseInLocation(layout, value, zone)
		if err != nil {
			continue
		}
		if layout == time.DateOnly {
			date, _ := time.Parse(layout, value)
			return query.Span{From: bounded(dayStart(date, zone)), To: bounded(dayStart(date.Add(query.Day), zone).Add(-time.Microsecond)).Add(time.Microsecond)}
		}
		at = bounded(at).Truncate(time.Microsecond)
		return query.Span{From: at, To: at.Add(time.Microsecond)}
	}
	problems.Add(fault.Malformed(field, i18n.T("Debe ser una fecha (AAAA-MM-DD) o una hora RFC 3339", "Must be a date (YYYY-MM-DD) or an RFC 3339 time")))
	return query.Span{}
}

// dayStart is the first instant of a UTC date's day in a zone, even one whose clocks skip midnight.
func dayStart(date time.Time, zone *time.Location) time.Time {
	start := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
	if start.Day() != date.Day() {
		_, start = start.ZoneBounds()
	}
	return start
}

// bounded keeps a time to the years in which something can be logged, and which both databases compare rightly.
func bounded(at time.Time) time.Time {
	return later(time.Unix(0, 0), earlier(at, time.Date(9999, time.December, 30, 0, 0, 0, 0, time.UTC))).UTC()
}

// Reads asks for the rows that only say that staff looked at something. Reading the log adds such rows.
type Reads struct {
	IncludeReads bool `query:"incluir_consultas" doc:"Also count admin_access, which each read by staff adds."`
}

func notARead(selector *entsql.Selector) { selector.Where(entsql.ExprP(query.NotARead)) }

func earlier(a, b time.Time) time.Time { return slices.MinFunc([]time.Time{a, b}, time.Time.Compare) }
func later(a, b time.Time) time.Time   { return slices.MaxFunc([]time.Time{a, b}, time.Time.Compare) }

// within selects the rows whose column falls in a span that may lack either end.
func within(column string, span query.Span) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		if !span.From.IsZero() {
			entsql.FieldGTE(column, span.From)(selector)
		}
		if !span.To.IsZero() {
			entsql.FieldLT(column, span.To)(selector)
		}
	}
}

// inTenant selects the rows of a scope.
func inTenant(scope int) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		if scope != query.EveryTenant {
			entsql.FieldEQ("organizacion_id", scope)(selector)
		}
	}
}

// conditions are those that a row must all meet.
type conditions []func(*entsql.Selector)

func (c *conditions) add(more ...func(*entsql.Selector)) { *c = append(*c, more...) }

func (c conditions) apply(selector *entsql.Selector) {
	for _, condition := range c {
		condition(selector)
	}
}

// oneOf adds that a column, named like its filter, has a value from a closed list.
func (c *conditions) oneOf(problems *fault.Fields, column, value string, allowed ...string) {
	if value != "" {
		c.add(entsql.FieldEQ(column, choose(problems, column, value, allowed...)))
	}
}

// choose checks a value against a closed list, whose first is the default.
func choose(problems *fault.Fields, field, value string, allowed ...string) string {
	if value = cmp.Or(value, allowed[0]); !slices.Contains(allowed, value) {
		problems.Add(fault.NotOneOf(field, allowed...))
		return allowed[0]
	}
	return value
}

func parseBool(problems *fault.Fields, field, value string) (parsed, given bool) {
	parsed, err := strconv.ParseBool(value)
	if err != nil && value != "" {
		problems.Add(fault.Malformed(field, i18n.T("Debe ser true o false", "Must be true or false")))
	}
	return parsed, err == nil
}

func parseAccount(problems *fault.Fields, value string) (id uuid.UUID, given bool) {
	id, err := uuid.Parse(strings.TrimSpace(value))
	if err != nil && value != "" {
		problems.Add(fault.Malformed("usuario_id", i18n.T("Debe ser un UUID", "Must be a UUID")))
	}
	return id, err == nil
}

// parseAddress returns an IP address as the log spells it.
func parseAddress(problems *fault.Fields, value string) string {
	address, err := netip.ParseAddr(strings.TrimSpace(value))
	if err != nil {
		problems.Add(fault.Malformed("ip_address", i18n.T("Debe ser una dirección IP", "Must be an IP address")))
	}
	return address.Unmap().WithZone("").String()
}

// EventNames lists the values of the filter by event, in alphabetical order.
func EventNames() []string {
	var names []string
	for _, event := range audit.Events() {
		names = append(names, event.Name)
	}
	slices.Sort(names)
	return names
}

func (c *conditions) event(problems *fault.Fields, field, name string) {
	if event, known := audit.EventNamed(name); known {
		c.add(event.Rows())
	} else if name != "" {
		problems.Add(fault.NotOneOf(field, EventNames()...))
	}
}
