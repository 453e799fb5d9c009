package query

import (
	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
)

// Share is about how much of a log has one value in a column. SQLite keeps no statistics,
// and would as soon read a tenant's rows, or those of a kind of event, as one account's.
type Share string

// SQLite takes any other value to have the share 0.00001.
const (
	OfOnePerson Share = "0.000001"
	OfOneTenant Share = "0.5"
)

// Equal selects the rows that have a value in a column, and tells SQLite what share of them to expect.
func Equal[T int | string](column string, value T, expected Share) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		equal := entsql.EQ(selector.C(column), value)
		if selector.Dialect() != dialect.SQLite {
			selector.Where(equal)
			return
		}
		selector.Where(entsql.P(func(b *entsql.Builder) {
			b.WriteString("likelihood(").Join(equal).WriteString(", " + string(expected) + ")")
		}))
	}
}
