package query

import (
	"context"
	"encoding/json"
	"fmt"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/database"
)

// Count says how many of a table's rows match. PostgreSQL stops counting past exactUpTo,
// and then gives its planner's estimate. SQLite has no estimates, and counts them all.
func Count(ctx context.Context, tx *database.Tx, table string, where func(*entsql.Selector), exactUpTo int) (count int, estimated bool, err error) {
	counted := matching(tx, "1", table, where)
	if tx.Postgres() {
		counted.Limit(exactUpTo + 1)
		// Each worker would prepare to read a month of the log, of which the count needs only the start.
		// The rest of a report keeps its workers, for what does read all of a log.
		if err := tx.ExecAll(ctx, "SET LOCAL max_parallel_workers_per_gather = 0"); err != nil {
			return 0, false, fmt.Errorf("count %s: %w", table, err)
		}
	}
	statement, args := entsql.Dialect(tx.Dialect()).Select(entsql.Count("*")).From(counted.As("matching")).Query()
	if err := tx.SQL.QueryRowContext(ctx, statement, args...).Scan(&count); err != nil {
		return 0, false, fmt.Errorf("count %s: %w", table, err)
	}
	if count <= exactUpTo || !tx.Postgres() {
		return count, false, nil
	}
	expected, err := Estimate(ctx, tx, table, where)
	return max(count, expected), true, err
}

// CountedPage counts the rows that match, stopping past exactUpTo, and gives the ids on a page of those
// that it counted. So they are the list's page only if count is at most exactUpTo. An empty page has no count.
func CountedPage(ctx context.Context, tx *database.Tx, table string, where, order func(*entsql.Selector), offset, limit, exactUpTo int) (ids []uuid.UUID, count int, err error) {
	page := entsql.Dialect(tx.Dialect()).SelectExpr(entsql.Raw("id, count(*) OVER ()")).
		From(matching(tx, "*", table, where).Limit(exactUpTo + 1).As("matching")).Offset(offset).Limit(limit)
	order(page)
	statement, args := page.Query()
	rows, err := tx.SQL.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, 0, fmt.Errorf("count %s: %w", table, err)
	}
	err = eachRow(rows, func() error {
		ids = append(ids, uuid.Nil)
		return rows.Scan(&ids[len(ids)-1], &count)
	})
	return ids, count, err
}

// Estimate is how many rows PostgreSQL's planner expects to match.
func Estimate(ctx context.Context, tx *database.Tx, table string, where func(*entsql.Selector)) (int, error) {
	statement, args := matching(tx, "1", table, where).Query()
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

func matching(tx *database.Tx, columns, table string, where func(*entsql.Selector)) *entsql.Selector {
	selector := entsql.Dialect(tx.Dialect()).SelectExpr(entsql.Raw(columns)).From(entsql.Table(table))
	where(selector)
	return selector
}
