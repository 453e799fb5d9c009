package query

import (
	"context"
	"encoding/json"
	"fmt"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/internal/database"
)

// Count says how many of a table's rows match. PostgreSQL stops counting past exactUpTo,
// and then gives its planner's estimate. SQLite has no estimates, and counts them all.
func Count(ctx context.Context, tx *database.Tx, table string, where func(*entsql.Selector), exactUpTo int) (count int, estimated bool, err error) {
	matching := func() *entsql.Selector {
		selector := entsql.Dialect(tx.Dialect()).SelectExpr(entsql.Raw("1")).From(entsql.Table(table))
		where(selector)
		return selector
	}
	counted := matching()
	if tx.Postgres() {
		counted.Limit(exactUpTo + 1)
	}
	statement, args := entsql.Dialect(tx.Dialect()).Select(entsql.Count("*")).From(counted.As("matching")).Query()
	if err := tx.SQL.QueryRowContext(ctx, statement, args...).Scan(&count); err != nil {
		return 0, false, fmt.Errorf("count %s: %w", table, err)
	}
	if count <= exactUpTo || !tx.Postgres() {
		return count, false, nil
	}
	estimate, err := estimate(ctx, tx, matching())
	return max(count, estimate), true, err
}

func estimate(ctx context.Context, tx *database.Tx, selector *entsql.Selector) (int, error) {
	statement, args := selector.Query()
	var encoded []byte
	if err := tx.SQL.QueryRowContext(ctx, "EXPLAIN (FORMAT JSON) "+statement, args...).Scan(&encoded); err != nil {
		return 0, fmt.Errorf("estimate a count: %w", err)
	}
	var plans [1]struct {
		Plan struct {
			Rows float64 `json:"Plan Rows"`
		}
	}
	err := json.Unmarshal(encoded, &plans)
	return int(plans[0].Plan.Rows), err
}
