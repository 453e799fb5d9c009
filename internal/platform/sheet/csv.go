package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	separators = ",;\t|"
	// maxPreamble is how many lines of titles and notes may come before the header.
	maxPreamble = 50
)

var errRowBudget = errors.New("row too long")

type csvTable struct {
	*Reader
	records *csv.Reader
	input   *budgeted
	// skipped lines came before the header, and line is where the last record began.
	skipped, line int
	header        []string
	// positions says which wanted column each cell is, or -1.
	positions []int
}

// budgeted fails once it has given out its allowance.
type budgeted struct {
	io.Reader
	left int
}

func (b *budgeted) Read(p []byte) (int, error) {
	if b.left <= 0 {
		return 0, errRowBudget
	}
	n, err := b.Reader.Read(p)
	b.left -= n
	return n, err
}

func newRecords(input io.Reader, separator rune) *csv.Reader {
	records := csv.NewReader(input)
	// Trimming would swallow the tabs around an empty cell.
	records.Comma, records.FieldsPerRecord, records.TrimLeadingSpace = separator, -1, separator != '\t'
	return records
}

func (r *Reader) openCSV(input *bufio.Reader, head string) (*csvTable, error) {
	lines := strings.SplitAfterN(head, "\n", maxPreamble+2)
	at, separator := r.findHeader(lines[:min(len(lines), maxPreamble+1)])
	if at < 0 {
		return nil, fmt.Errorf("line 1: there is no header with a column called %q in the first %d lines", r.columns[0].Name, maxPreamble)
	}
	// A narrower header further up means that rows, not a title, are about to be skipped.
	if earlier, _ := r.findHeader(lines[:at]); earlier >= 0 && strings.Contains(strings.Join(lines[earlier:at], ""), "@") {
		return nil, fmt.Errorf("line %d: this header differs from the one on line %d; import each file by itself", at+1, earlier+1)
	}
	if _, err := input.Discard(len(strings.Join(lines[:at], ""))); err != nil {
		return nil, err
	}
	table := &csvTable{Reader: r, input: &budgeted{Reader: input, left: maxRow}, skipped: at, line: at + 1}
	table.records = newRecords(table.input, separator)
	header, err := table.records.Read()
	if err != nil {
		return nil, tooLong(table.line)
	}
	for _, name := range header {
		position := r.column(trim(name))
		if position >= 0 && slices.Contains(table.positions, position) {
			first := table.header[slices.Index(table.positions, position)]
			return nil, fmt.Errorf("line %d: the columns %.40q and %.40q are both %s; remove one", table.line, first, name, r.columns[position].Name)
		}
		table.header, table.positions = append(table.header, trim(name)), append(table.positions, position)
	}
	return table, nil
}

// findHeader picks the line and the separator that give the most wanted columns, the first one among them.
func (r *Reader) findHeader(lines []string) (at int, separator rune) {
	at = -1
	best := 0
	for i := range lines {
		if strings.Trim(lines[i], "\r\n") == "" {
			continue
		}
		rest := strings.Join(lines[i:], "") // a quoted name may hold a line break
		for _, candidate := range separators {
			cells, err := newRecords(strings.NewReader(rest), candidate).Read()
			if err != nil {
				continue
			}
			var wanted []int
			for _, cell := range cells {
				if position, ok := r.byName[plainName(cell)]; ok && !strings.ContainsAny(trim(cell), separators) {
					wanted = append(wanted, position)
				}
			}
			if len(wanted) > best && slices.Contains(wanted, 0) {
				at, separator, best = i, candidate, len(wanted)
			}
		}
	}
	return at, separator
}

func (t *csvTable) next() (Row, error) {
	t.input.left = maxRow
	cells, err := t.records.Read()
	if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
		return t.explain(malformed)
	}
	if errors.Is(err, errRowBudget) {
		return Row{}, tooLong(t.line + 1)
	}
	if err != nil {
		return Row{}, err
	}
	line, _ := t.records.FieldPos(0)
	t.line = t.skipped + line
	for i, cell := range cells {
		cells[i] = trim(cell)
	}
	row := Row{Line: t.line, Values: make([]string, len(t.columns))}
	if slices.Equal(cells, t.header) {
		return row, nil // files that were joined end to end
	}
	for i, cell := range cells {
		switch {
		// Even an empty extra cell counts: an unquoted comma may have pushed the values along.
		case i >= len(t.header) && slices.ContainsFunc(cells, isFilled):
			row.Problem = fmt.Sprintf("it has %d cells and the header %d; a value that holds %q must be in quotes", len(cells), len(t.header), t.records.Comma)
		case cell == "":
		case t.positions[i] >= 0:
			row.Values[t.positions[i]] = cell
		case t.header[i] == "":
			t.column(fmt.Sprintf("column %d, unnamed", i+1))
		}
	}
	if !slices.ContainsFunc(row.Values, isFilled) && slices.ContainsFunc(cells, isFilled) {
		row.Problem = t.columns[0].Name + ": Is required"
	}
	return row, nil
}

func (t *csvTable) explain(malformed *csv.ParseError) (Row, error) {
	t.line = t.skipped + malformed.StartLine
	if malformed.Line > malformed.StartLine {
		// It has swallowed other rows, so skipping it would lose them unseen.
		return Row{}, fmt.Errorf("line %d: a quote opens here and is not properly closed", t.line)
	}
	return Row{Line: t.line, Problem: `a quote is out of place; put the whole value in quotes, and write "" for a quote inside it`}, nil
}
