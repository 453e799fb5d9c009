package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// Everything printed goes through text.Clean: a name or a User-Agent must not be able to drive the terminal.
const (
	maxLine = 2000
	maxCell = 200
)

// result prints value with --json, and otherwise the lines.
func (c *call) result(value any, lines ...string) error {
	if c.flag("json") {
		return c.printJSON(value)
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(c.command.OutOrStdout(), indentOf(line)+text.Clean(line, maxLine)); err != nil {
			return err
		}
	}
	return nil
}

func (c *call) printErr(lines ...string) {
	for _, line := range lines {
		c.command.PrintErrln(indentOf(line) + text.Clean(line, maxLine))
	}
}

func indentOf(line string) string { return line[:len(line)-len(strings.TrimLeft(line, " "))] }

// table prints value with --json, and otherwise the rows in columns.
func (c *call) table(value any, rows [][]string) error {
	if c.flag("json") {
		return c.printJSON(value)
	}
	columns := tabwriter.NewWriter(c.command.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = cmp.Or(text.Clean(cell, maxCell), "-")
		}
		if _, err := fmt.Fprintln(columns, strings.Join(cells, "\t")); err != nil {
			return err
		}
	}
	return columns.Flush()
}

// list prints items as a JSON array, or as a table under a header of space-separated names.
func list[T any](c *call, items []T, header string, row func(T) []string) error {
	rows := [][]string{strings.Fields(header)}
	for _, item := range items {
		rows = append(rows, row(item))
	}
	return c.table(append([]T{}, items...), rows)
}

func (c *call) printJSON(value any) error {
	encoder := json.NewEncoder(c.command.OutOrStdout())
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// progress returns a function that reports on standard error, at most once a second.
func (c *call) progress() func(status string) {
	var last time.Time
	return func(status string) {
		if time.Since(last) >= time.Second {
			last = time.Now()
			c.command.PrintErrln(status)
		}
	}
}

func formatTime(at *time.Time) string {
	if at == nil || at.IsZero() {
		return ""
	}
	return at.UTC().Format(time.RFC3339)
}

// counted is "1 session" or "2 sessions".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

func orEmpty(value *string) string {
	if value == nil {
		return ""
	}
	return *value
}

// notePage says on standard error that a list goes on.
func (c *call) notePage(page report.Pagination, total int) {
	if page.Page >= page.Pages {
		return
	}
	size := strconv.Itoa(total)
	if page.Estimated {
		size = "about " + size
	}
	next := "--page " + strconv.Itoa(page.Page+1)
	if page.Next != "" {
		next = "--cursor " + page.Next
	}
	c.command.PrintErrf("There are %s in all; %s shows more.\n", size, next)
}
