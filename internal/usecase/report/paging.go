package report

import (
	"cmp"
	"context"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database/query"
)

const (
	maxPage = 1_000_000
	// exactTotal is how many rows past the page's start are counted before the total is estimated.
	exactTotal = 10_000
	// exactSearchTotal is lower, since each match of a search costs far more to find.
	exactSearchTotal = 1_000
	// sparseSearchTotal takes its place when several words are expected to have no more matches than this. They lie
	// so far apart in a long list that counting them all is quicker than walking the list for a page of them.
	sparseSearchTotal = 3_000
)

// Pagination says where a page stands in its list.
type Pagination struct {
	Page      int    `json:"pagina_actual"`
	Pages     int    `json:"total_paginas"`
	Estimated bool   `json:"total_estimado" doc:"Whether the totals are estimates, as they are for very long lists."`
	Next      string `json:"cursor_siguiente,omitempty" doc:"In a log that goes on. Send it as cursor for the next page."`
	Previous  string `json:"cursor_anterior,omitempty" doc:"The same, for the page before."`
}

// paging is a checked page and page size.
type paging struct{ page, limit int }

// newPaging takes 0 for the default of either.
func newPaging(problems *fault.Fields, page, limit, defaultLimit, maxLimit int) paging {
	if page < 0 || page > maxPage {
		problems.Add(fault.OutOfRange("page", 1, maxPage))
	}
	if limit < 0 || limit > maxLimit {
		problems.Add(fault.OutOfRange("limit", 1, maxLimit))
	}
	return paging{page: cmp.Or(page, 1), limit: cmp.Or(limit, defaultLimit)}
}

func (p paging) offset() int { return (p.page - 1) * p.limit }

func (p paging) of(total int, estimated bool) Pagination {
	return Pagination{Page: p.page, Pages: (total + p.limit - 1) / p.limit, Estimated: estimated}
}

// count totals a list of which found rows are on the page. A page that is not full has counted the list already.
func (p paging) count(ctx context.Context, v view, table string, where conditions, found, exactUpTo int) (int, Pagination, error) {
	if found < p.limit && (found > 0 || p.page == 1) {
		return p.offset() + found, p.of(p.offset()+found, false), nil
	}
	total, estimated, err := query.Count(ctx, v.Tx, table, where.apply, p.offset()+exactUpTo)
	return total, p.of(total, estimated), err
}

// direction is ASC or DESC.
type direction string

const (
	ascending  direction = "ASC"
	descending direction = "DESC"
)

func newDirection(problems *fault.Fields, value string) direction {
	if choose(problems, "orden", value, "desc", "asc") == "asc" {
		return ascending
	}
	return descending
}

// by orders by SQL expressions, which must not come from outside.
func (d direction) by(expressions ...string) func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		for _, expression := range expressions {
			selector.OrderExpr(entsql.Raw(expression + " " + string(d)))
		}
	}
}
