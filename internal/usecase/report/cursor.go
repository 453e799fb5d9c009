package report

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"math"
	"slices"
	"strings"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database/query"
)

// Cursor asks for the page beside one that was read. It names a row and not a count of rows,
// so nothing that is logged, commits late or is removed meanwhile can shift that page.
type Cursor struct {
	Token string `query:"cursor" doc:"A page's cursor_siguiente or cursor_anterior, in place of page. Keep the filters and the order."`
}

// bookmark is what a cursor holds. Forging one gives nothing: it only narrows what the caller may read.
type bookmark struct {
	position
	Order string `json:"o"`
	Page  int    `json:"p"`
	// Back asks for the rows before the position.
	Back bool `json:"b,omitempty"`
}

// logPage is a checked request for a page of a log, by number or by cursor.
type logPage[T logRow] struct {
	paging
	key   sortKey[T]
	order direction
	from  *bookmark
}

func newLogPage[T logRow](problems *fault.Fields, page, limit int, cursor Cursor, key sortKey[T], order string) logPage[T] {
	p := logPage[T]{paging: newPaging(problems, page, limit, defaultLogs, maxLogs), key: key, order: newDirection(problems, order)}
	if cursor.Token == "" {
		return p
	}
	var from bookmark
	decoded, err := base64.RawURLEncoding.DecodeString(cursor.Token)
	if err != nil || json.Unmarshal(decoded, &from) != nil || from.Order != p.orderName() ||
		from.Page < 1 || from.Page > math.MaxInt32 || !from.At.Equal(bounded(from.At)) || strings.ContainsRune(from.Text, 0) {
		problems.Add(fault.Malformed("cursor", i18n.T("Debe ser el de una página en este mismo orden", "Must be that of a page in this same order")))
		return p
	}
	p.from, p.page = &from, from.Page
	return p
}

func (p logPage[T]) orderName() string { return p.key.name + " " + string(p.order) }

func (p logPage[T]) back() bool { return p.from != nil && p.from.Back }

// reading is the direction in which rows are fetched: away from the cursor.
func (p logPage[T]) reading() direction {
	if (p.order == descending) == p.back() {
		return ascending
	}
	return descending
}

// last is the cursor's position, or nil.
func (p logPage[T]) last() *position {
	if p.from == nil {
		return nil
	}
	return &p.from.position
}

func (p logPage[T]) seek(in logColumns) func(*entsql.Selector) {
	return p.key.after(p.last(), p.reading(), in)
}

func (p logPage[T]) skipped() int {
	if p.from != nil {
		return 0
	}
	return p.offset()
}

// fetched has one row to spare, which tells whether there are more.
func (p logPage[T]) fetched() int { return p.limit + 1 }

// cut makes the page of the fetched rows. It calls count unless they are the last of a list that was read by number.
func (p logPage[T]) cut(rows []T, count func(exactUpTo int) (int, bool, error)) (_ []T, total int, at Pagination, err error) {
	more := len(rows) > p.limit
	rows = append([]T{}, rows[:min(len(rows), p.limit)]...)
	before, after := p.page > 1, more
	if p.back() {
		slices.Reverse(rows)
		if before, after = more, true; !before {
			p.page = 1
		}
	}
	var estimated bool
	if total = p.skipped() + len(rows); p.from != nil || more || len(rows) == 0 && before {
		total, estimated, err = count(p.skipped() + exactTotal)
	}
	at = p.of(total, estimated)
	if before && len(rows) > 0 {
		at.Previous = p.cursorAt(rows[0], max(1, p.page-1), true)
	}
	if after && len(rows) > 0 {
		at.Next, at.Pages = p.cursorAt(rows[len(rows)-1], p.page+1, false), max(at.Pages, p.page+1)
	} else if p.from != nil {
		at.Pages = p.page // whatever has been logged since the first
	}
	return rows, total, at, err
}

func (p logPage[T]) cursorAt(row T, page int, back bool) string {
	encoded, _ := json.Marshal(bookmark{position: p.key.positionOf(row), Order: p.orderName(), Page: page, Back: back}) // a stored time has four-digit years
	return base64.RawURLEncoding.EncodeToString(encoded)
}

// counting is the count of one log, for cut.
func (v view) counting(ctx context.Context, table string, where conditions) func(int) (int, bool, error) {
	return func(exactUpTo int) (int, bool, error) { return query.Count(ctx, v.Tx, table, where.apply, exactUpTo) }
}
