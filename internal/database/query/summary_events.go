package query

import (
	"context"
	"fmt"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
)

// EventCount is how many log rows of one kind a UTC day has.
type EventCount struct {
	Day    time.Time
	Type   logautenticacion.TipoEvento
	Result logautenticacion.Resultado
	Code   string
	Total  int
}

const summariseHour = `
WITH hora AS (
	SELECT organizacion_id, CAST(tipo_evento AS text) AS tipo, CAST(resultado AS text) AS resultado,
		coalesce(codigo_error, '') AS codigo, count(*) AS total
	FROM log_autenticacion WHERE fecha_evento >= $1 AND fecha_evento < $2
	GROUP BY organizacion_id, tipo_evento, log_autenticacion.resultado, coalesce(codigo_error, '')
)
INSERT INTO resumen_evento (organizacion_id, hora, tipo_evento, resultado, codigo_error, total)
SELECT organizacion_id, CAST($3 AS integer), tipo, resultado, codigo, total FROM hora
UNION ALL SELECT 0, CAST($3 AS integer), tipo, resultado, codigo, sum(total) FROM hora GROUP BY tipo, resultado, codigo
ON CONFLICT (organizacion_id, hora, tipo_evento, resultado, codigo_error) DO UPDATE SET total = resumen_evento.total + excluded.total`

// SummariseEvents adds a span of the log to the hourly counts, and returns how many rows it has.
func SummariseEvents(ctx context.Context, tx *database.Tx, span Span) (int, error) {
	rows, err := tx.LogAutenticacion.Query().Where(LoggedIn(span, EveryTenant)).Count(ctx)
	if err != nil || rows == 0 {
		return 0, err
	}
	for _, hour := range span.Split(time.Hour) {
		if _, err := tx.SQL.ExecContext(ctx, summariseHour, hour.From, hour.To, ordinal(hour.From, time.Hour)); err != nil {
			return 0, fmt.Errorf("summarise events: %w", err)
		}
	}
	return rows, nil
}

// SummarisedEvents reads the hourly counts of every hour that a span touches.
func SummarisedEvents(ctx context.Context, tx *database.Tx, span Span, tenant int) (counts []EventCount, err error) {
	rows, err := tx.SQL.QueryContext(ctx, `
		SELECT hora / 24, tipo_evento, resultado, codigo_error, CAST(sum(total) AS bigint) FROM resumen_evento
		WHERE organizacion_id = $1 AND hora BETWEEN $2 AND $3 GROUP BY 1, 2, 3, 4`,
		tenant, ordinal(span.From, time.Hour), ordinal(span.To.Add(-time.Microsecond), time.Hour))
	if err != nil {
		return nil, fmt.Errorf("read the summary of events: %w", err)
	}
	err = eachRow(rows, func() error {
		var count EventCount
		var day int64
		err := rows.Scan(&day, &count.Type, &count.Result, &count.Code, &count.Total)
		count.Day = startOfDay(day)
		counts = append(counts, count)
		return err
	})
	return counts, err
}

// CountEvents is SummarisedEvents from the log itself, and exact to the instant.
func CountEvents(ctx context.Context, tx *database.Tx, span Span, tenant int) (counts []EventCount, err error) {
	for _, day := range span.Split(Day) {
		selector := fromLog(tx, day, tenant).Select("tipo_evento", "resultado").
			AppendSelectExpr(entsql.Raw("coalesce(codigo_error, '')"), entsql.Raw("count(*)")).GroupBy("tipo_evento", "resultado", "codigo_error")
		statement, args := selector.Query()
		rows, err := tx.SQL.QueryContext(ctx, statement, args...)
		if err != nil {
			return nil, fmt.Errorf("count events: %w", err)
		}
		err = eachRow(rows, func() error {
			count := EventCount{Day: day.From.Truncate(Day)}
			err := rows.Scan(&count.Type, &count.Result, &count.Code, &count.Total)
			counts = append(counts, count)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// LoggedIn selects the log's rows of a span, for one tenant or for EveryTenant.
func LoggedIn(span Span, tenant int) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		logautenticacion.FechaEventoGTE(span.From)(selector)
		logautenticacion.FechaEventoLT(span.To)(selector)
		if tenant != EveryTenant {
			logautenticacion.OrganizacionID(tenant)(selector)
		}
	}
}

func fromLog(tx *database.Tx, span Span, tenant int) *entsql.Selector {
	selector := entsql.Dialect(tx.Dialect()).Select().From(entsql.Table(logautenticacion.Table))
	LoggedIn(span, tenant)(selector)
	return selector
}
