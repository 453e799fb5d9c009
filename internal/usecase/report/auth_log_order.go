package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/rule/audit"
)

var authKeys = []sortKey[AuthLog]{
	{name: "fecha_evento"},
	{name: "evento", groups: groupsOfEvents(), number: func(l AuthLog) int { return 1 + slices.Index(EventNames(), l.Event) }},
	{name: "exito", groups: groupsOfResults, number: func(l AuthLog) int {
		if l.Succeeded {
			return 1
		}
		return 0
	}},
	{name: "ip_address", column: "ip_address", text: func(l AuthLog) string { return *cmp.Or(l.IP, new("")) }},
	{name: "cliente_id", column: "organizacion_id", number: func(l AuthLog) int { return l.TenantID }},
}

var groupsOfResults = []func(*entsql.Selector){
	logautenticacion.ResultadoEQ(logautenticacion.ResultadoFALLIDO), logautenticacion.ResultadoEQ(logautenticacion.ResultadoEXITOSO),
}

func groupsOfEvents() []func(*entsql.Selector) {
	groups := []func(*entsql.Selector){audit.Unnamed()}
	for _, name := range EventNames() {
		event, _ := audit.EventNamed(name)
		groups = append(groups, event.Rows())
	}
	return groups
}

// sortedAuthLogs fetches the rows of a page. No index holds a key that has groups, and sorting by it would read
// the whole log. So its groups are read one after another, each by date, until the page is full.
func (v view) sortedAuthLogs(ctx context.Context, where conditions, asked logPage[AuthLog]) (logs []AuthLog, err error) {
	if asked.key.groups == nil {
		return v.authLogs(ctx, v.LogAutenticacion.Query().Where(where.apply).
			Order(asked.seek(authColumns)).Offset(asked.skipped()).Limit(asked.fetched()))
	}
	groups := slices.All(asked.key.groups)
	if asked.reading() == descending {
		groups = slices.Backward(asked.key.groups)
	}
	skip, last := asked.skipped(), asked.last()
	for number, group := range groups {
		if last != nil && int(last.Number) != number {
			continue
		}
		rows, byDate := v.LogAutenticacion.Query().Where(where.apply, group), asked.key.after(last, asked.reading(), authColumns)
		found, err := v.authLogs(ctx, rows.Clone().Order(byDate).Offset(skip).Limit(asked.fetched()-len(logs)))
		if logs = append(logs, found...); err != nil || len(logs) == asked.fetched() {
			return logs, err
		}
		if len(found) > 0 || skip == 0 {
			skip, last = 0, nil // the next groups are read from their start
			continue
		}
		passed, err := rows.Count(ctx)
		if err != nil {
			return nil, fmt.Errorf("count the audit log: %w", err)
		}
		skip -= passed
	}
	return logs, nil
}
