package report

import (
	"slices"
	"time"

	"github.com/portero-auth/portero/ent/logautenticacion"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
)

// position is where a row stands in a log's order: by its sort key if there is one, then by time and id.
type position struct {
	Text   string    `json:"s,omitempty"`
	Number int32     `json:"n,omitempty"`
	At     time.Time `json:"t"`
	ID     uuid.UUID `json:"i"`
}

// logColumns are a log's time and id.
type logColumns struct{ time, id string }

var (
	authColumns = logColumns{logautenticacion.FieldFechaEvento, logautenticacion.FieldID}
	syncColumns = logColumns{synclog.FieldFechaSincronizacion, synclog.FieldID}
)

type logRow interface{ position() position }

func (l AuthLog) position() position       { return position{At: l.At, ID: l.ID} }
func (l SyncLog) position() position       { return position{At: l.At, ID: l.ID} }
func (e ActivityEntry) position() position { return position{At: e.At, ID: e.ID} }

// sortKey is a value of ordenar_por. The date's has only a name. The others have a column, and a text or a number
// that equals it; or groups, which select the rows of each number from 0 up.
type sortKey[T logRow] struct {
	name   string
	column string
	groups []func(*entsql.Selector)
	text   func(T) string
	number func(T) int
}

// chooseKey finds a key by name. The first is the default. A key that the filter
// has fixed at one value loses its column and groups: it orders nothing, and would keep an index from serving.
func chooseKey[T logRow](problems *fault.Fields, name string, keys []sortKey[T], fixed map[string]bool) sortKey[T] {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = key.name
	}
	key := keys[slices.Index(names, choose(problems, "ordenar_por", name, names...))]
	if fixed[key.name] {
		key.column, key.groups = "", nil
	}
	return key
}

func (k sortKey[T]) positionOf(row T) position {
	at := row.position()
	if k.text != nil {
		at.Text = k.text(row)
	} else if k.number != nil {
		at.Number = int32(k.number(row)) //nolint:gosec // a tenant's id, a place in a list or a duration
	}
	return at
}

// after orders a log, and keeps the rows past a position if there is one.
func (k sortKey[T]) after(last *position, d direction, in logColumns) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		if k.column != "" {
			d.by(k.column)(selector)
		}
		d.by(in.time, in.id)(selector)
		if last == nil {
			return
		}
		past := d.past(*last, in)
		if k.column != "" {
			past = entsql.And(k.from(*last, d, in), entsql.Or(k.differs(*last), past))
		}
		selector.Where(past)
	}
}

// from compares the key and the time as one value, at which an index of both can start.
func (k sortKey[T]) from(last position, d direction, in logColumns) *entsql.Predicate {
	operator, at := ">=", last.At.UTC()
	if d == descending {
		operator, at = "<=", at.Add(time.Microsecond)
	}
	return entsql.P(func(b *entsql.Builder) {
		k.arg(b.WriteString("("+k.column+", "+in.time+") "+operator+" ("), last).Comma().Arg(at).WriteString(")")
	})
}

func (k sortKey[T]) differs(last position) *entsql.Predicate {
	return entsql.P(func(b *entsql.Builder) { k.arg(b.WriteString(k.column+" <> "), last) })
}

func (k sortKey[T]) arg(b *entsql.Builder, of position) *entsql.Builder {
	if k.text != nil {
		return b.Arg(of.Text)
	}
	return b.Arg(of.Number)
}

// past takes an instant as a span: SQLite compares times as text, and a trigger writes trailing zeros that Go does not.
func (d direction) past(last position, in logColumns) *entsql.Predicate {
	from, to := last.At.UTC(), last.At.UTC().Add(time.Microsecond)
	if d == descending {
		return entsql.And(entsql.LT(in.time, to), entsql.Or(entsql.LT(in.time, from), entsql.LT(in.id, last.ID)))
	}
	return entsql.And(entsql.GTE(in.time, from), entsql.Or(entsql.GTE(in.time, to), entsql.GT(in.id, last.ID)))
}
