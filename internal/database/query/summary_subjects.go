package query

import (
	"context"
	"fmt"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/internal/database"
)

// Subject is something by which the log's rows are ranked.
type Subject struct{ table, column, sqlType, present string }

// NotARead is true of every row of the log but those that say that staff looked at something.
const NotARead = "(tipo_evento <> 'ACCESO_ADMINISTRATIVO' OR resultado <> 'EXITOSO')"

// The subjects. A row from the CLI, or of an erased person, has neither.
var (
	Addresses = Subject{table: "resumen_direccion", column: "ip_address", sqlType: "text", present: "ip_address <> '' AND " + NotARead}
	Accounts  = Subject{table: "resumen_cuenta", column: "cuenta_usuario_id", sqlType: "uuid", present: "cuenta_usuario_id IS NOT NULL AND " + NotARead}
)

// Tally is one address's or account's events.
type Tally struct{ Total, Failed int }

// Tallies holds them by address or by account id.
type Tallies map[string]Tally

// Ranking is the busiest subjects of some time.
type Ranking struct {
	Tallies Tallies
	// Ceiling is the most events that a subject left out can have.
	Ceiling int
}

const (
	// windowPeriod numbers the rolling window among the days.
	windowPeriod = 0
	countFailed  = "sum(CASE WHEN resultado = 'FALLIDO' THEN 1 ELSE 0 END)"

	// tallied is the log from $1 to $2 by subject, for each tenant and for all together.
	tallied = `
WITH propio AS (
	SELECT {column} AS sujeto, organizacion_id, count(*) AS total, ` + countFailed + ` AS fallidos
	FROM log_autenticacion WHERE fecha_evento >= $1 AND fecha_evento < $2 AND {present} GROUP BY 1, 2
), contado AS (
	SELECT * FROM propio UNION ALL SELECT sujeto, 0, CAST(sum(total) AS bigint), CAST(sum(fallidos) AS bigint) FROM propio GROUP BY 1
)
INSERT INTO {table} (sujeto, periodo, organizacion_id, total, fallidos)`

	addToWindow = tallied + `
SELECT sujeto, 0, organizacion_id, total * $3, fallidos * $3 FROM contado ORDER BY sujeto
ON CONFLICT (sujeto, periodo, organizacion_id) DO UPDATE
SET total = {table}.total + excluded.total, fallidos = {table}.fallidos + excluded.fallidos`

	dropEmptied = `DELETE FROM {table}
WHERE periodo = 0 AND organizacion_id IN (SELECT 0 UNION ALL SELECT id FROM organizacion) AND total <= 0`

	rankDay = tallied + `
SELECT sujeto, CAST($3 AS integer), organizacion_id, total, fallidos
FROM (SELECT *, row_number() OVER (PARTITION BY organizacion_id ORDER BY total DESC) AS puesto FROM contado) AS ordenado
WHERE puesto <= $4`

	storeCeilings = `INSERT INTO resumen_corte (tabla, organizacion_id, periodo, total)
SELECT '{table}', organizacion_id, periodo, min(total) FROM {table} WHERE periodo = $1 GROUP BY 2, 3 HAVING count(*) = $2`
)

func (s Subject) in(statement string) string {
	return strings.NewReplacer("{table}", s.table, "{column}", s.column, "{present}", s.present).Replace(statement)
}

// AddToWindow counts a span of the log into the rolling window.
func AddToWindow(ctx context.Context, tx *database.Tx, subject Subject, span Span) error {
	_, err := tx.SQL.ExecContext(ctx, subject.in(addToWindow), span.From, span.To, 1)
	return err
}

// TakeFromWindow undoes AddToWindow.
func TakeFromWindow(ctx context.Context, tx *database.Tx, subject Subject, span Span) error {
	if _, err := tx.SQL.ExecContext(ctx, subject.in(addToWindow), span.From, span.To, -1); err != nil {
		return err
	}
	return tx.ExecAll(ctx, subject.in(dropEmptied))
}

// RankDay stores the busiest subjects of a day that has ended, up to depth for each tenant.
func RankDay(ctx context.Context, tx *database.Tx, subject Subject, start time.Time, depth int) error {
	day := ordinal(start, Day)
	if _, err := tx.SQL.ExecContext(ctx, subject.in(rankDay), start, start.Add(Day), day, depth); err != nil {
		return err
	}
	_, err := tx.SQL.ExecContext(ctx, subject.in(storeCeilings), day, depth)
	return err
}

// DayRanking reads what RankDay stored for the day in which a time falls.
func DayRanking(ctx context.Context, tx *database.Tx, subject Subject, at time.Time, tenant int) (ranking Ranking, err error) {
	day := ordinal(at, Day)
	if ranking.Tallies, err = tallies(ctx, tx, fromSummary(tx, subject, day, tenant)); err != nil {
		return Ranking{}, err
	}
	const ceiling = "SELECT coalesce(max(total), 0) FROM resumen_corte WHERE tabla = $1 AND organizacion_id = $2 AND periodo = $3"
	err = tx.SQL.QueryRowContext(ctx, ceiling, subject.table, tenant, day).Scan(&ranking.Ceiling)
	return ranking, err
}

// WindowRanking reads the busiest subjects of the rolling window.
func WindowRanking(ctx context.Context, tx *database.Tx, subject Subject, tenant, depth int) (Ranking, error) {
	return ranking(ctx, tx, fromSummary(tx, subject, windowPeriod, tenant).OrderExpr(entsql.Raw("total DESC")), depth)
}

// WindowTallies reads these subjects from the rolling window.
func WindowTallies(ctx context.Context, tx *database.Tx, subject Subject, tenant int, keys []string) (Tallies, error) {
	selector := fromSummary(tx, subject, windowPeriod, tenant)
	entsql.FieldIn("sujeto", keys...)(selector)
	return tallies(ctx, tx, selector)
}

// LogRanking counts the busiest subjects of a span in the log itself.
func LogRanking(ctx context.Context, tx *database.Tx, subject Subject, span Span, tenant, depth int) (Ranking, error) {
	return ranking(ctx, tx, groupLog(tx, subject, span, tenant).OrderExpr(entsql.Raw("2 DESC, 1")), depth)
}

// LogTallies counts these subjects in the log itself.
func LogTallies(ctx context.Context, tx *database.Tx, subject Subject, span Span, tenant int, keys []string) (Tallies, error) {
	if len(keys) == 0 || span.Empty() {
		return nil, nil
	}
	selector := groupLog(tx, subject, span, tenant)
	if !tx.Postgres() {
		entsql.FieldIn(subject.column, keys...)(selector)
		return tallies(ctx, tx, selector)
	}
	// The subquery hides the keys from the planner, which for busy ones would read everyone's rows by date.
	return tallies(ctx, tx, selector.Where(entsql.P(func(b *entsql.Builder) {
		b.WriteString(subject.column + " = ANY(ARRAY(SELECT unnest(").Arg(keys).WriteString("::text[])::" + subject.sqlType + "))")
	})))
}

func fromSummary(tx *database.Tx, subject Subject, period int64, tenant int) *entsql.Selector {
	return entsql.Dialect(tx.Dialect()).Select("sujeto", "total", "fallidos").From(entsql.Table(subject.table)).
		Where(entsql.And(entsql.EQ("periodo", period), entsql.EQ("organizacion_id", tenant)))
}

func groupLog(tx *database.Tx, subject Subject, span Span, tenant int) *entsql.Selector {
	return fromLog(tx, span, tenant).Select(subject.column).AppendSelectExpr(entsql.Raw("count(*)"), entsql.Raw(countFailed)).
		Where(entsql.ExprP(subject.present)).GroupBy(subject.column)
}

func ranking(ctx context.Context, tx *database.Tx, busiestFirst *entsql.Selector, depth int) (Ranking, error) {
	tallies, err := tallies(ctx, tx, busiestFirst.Limit(depth))
	ranking := Ranking{Tallies: tallies}
	if len(tallies) == depth {
		for _, tally := range tallies {
			if ranking.Ceiling == 0 || tally.Total < ranking.Ceiling {
				ranking.Ceiling = tally.Total
			}
		}
	}
	return ranking, err
}

func tallies(ctx context.Context, tx *database.Tx, selector *entsql.Selector) (Tallies, error) {
	statement, args := selector.Query()
	rows, err := tx.SQL.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, fmt.Errorf("rank the log: %w", err)
	}
	tallies := Tallies{}
	return tallies, eachRow(rows, func() error {
		var key string
		var tally Tally
		err := rows.Scan(&key, &tally.Total, &tally.Failed)
		tallies[key] = tally
		return err
	})
}

// ForgetAddresses blanks the origin of a span's rows, and takes their addresses out of the summaries.
// The caller goes on to the end of the span's last day, whose ranking is dropped whole.
func ForgetAddresses(ctx context.Context, tx *database.Tx, span Span) error {
	state, err := LockSummaries(ctx, tx)
	if err != nil {
		return err
	}
	inWindow := span
	if inWindow.From.Before(state.Window) {
		inWindow.From = state.Window
	}
	if inWindow.To.After(state.Until) {
		inWindow.To = state.Until
	}
	if !inWindow.Empty() {
		if err := TakeFromWindow(ctx, tx, Addresses, inWindow); err != nil {
			return err
		}
	}
	for _, statement := range []string{
		"DELETE FROM {table} WHERE periodo BETWEEN $1 AND $2", "DELETE FROM resumen_corte WHERE tabla = '{table}' AND periodo BETWEEN $1 AND $2",
	} {
		if _, err := tx.SQL.ExecContext(ctx, Addresses.in(statement), ordinal(span.From, Day), ordinal(span.To.Add(-time.Microsecond), Day)); err != nil {
			return fmt.Errorf("drop the days' rankings: %w", err)
		}
	}
	return BlankLogOrigin(ctx, tx, LoggedIn(span, EveryTenant))
}
