package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
)

const separators = ",;\t|"

type csvTable struct {
	records *csv.Reader
	input   *budgeted
	header  header
	// skipped lines came before the header, and line is where the last record began.
	skipped, line int
}

func newRecords(input io.Reader, separator rune) *csv.Reader {
	records := csv.NewReader(input)
	// Trimming would swallow the tabs around an empty cell.
	records.Comma, records.FieldsPerRecord, records.TrimLeadingSpace = separator, -1, separator != '\t'
	return records
}

func (r *Reader) openCSV(input *bufio.Reader, head string) error {
	r.Format = "CSV"
	lines := strings.SplitAfterN(head, "\n", maxPreamble+2)
	lines = lines[:min(len(lines), maxPreamble+1)]
	at, separator := r.findHeader(lines)
	if at < 0 {
		return r.openHeaderless(input, lines)
	}
	// A narrower header further up means that rows, not a title, are about to be skipped.
	if earlier, _ := r.findHeader(lines[:at]); earlier >= 0 && strings.Contains(strings.Join(lines[earlier:at], ""), "@") {
		return fmt.Errorf("line %d: this header differs from the one on line %d; import each file by itself", at+1, earlier+1)
	}
	if _, err := input.Discard(len(strings.Join(lines[:at], ""))); err != nil {
		return err
	}
	table := &csvTable{input: &budgeted{Reader: input, left: maxRow}, skipped: at, line: at + 1}
	table.records = newRecords(table.input, separator)
	names, err := table.records.Read()
	if err != nil {
		return tooLong(table.line)
	}
	table.header, r.HeaderLine, r.next = r.header(names), table.line, table.next
	return nil
}

// findHeader picks the line and the separator that give the most known columns, the first one among them.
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
			if score := r.score(cells); err == nil && score > best {
				at, separator, best = i, candidate, score
			}
		}
	}
	return at, separator
}

func (t *csvTable) next() (Record, error) {
	t.input.left = maxRow
	cells, err := t.records.Read()
	if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
		return t.explain(malformed)
	}
	if errors.Is(err, errBudget) {
		return Record{}, tooLong(t.line + 1)
	}
	if err != nil {
		return Record{}, err
	}
	line, _ := t.records.FieldPos(0)
	t.line = t.skipped + line
	record := t.header.record(Place{Line: t.line}, cells)
	// Even an empty extra cell counts: an unquoted comma may have pushed the values along.
	if len(record.Fields) > len(t.header) {
		record.Fields = nil
		record.Problem = fmt.Sprintf("it has %d cells and the header %d; a value that holds %q must be in quotes", len(cells), len(t.header), t.records.Comma)
	}
	return record, nil
}

func (t *csvTable) explain(malformed *csv.ParseError) (Record, error) {
	t.line = t.skipped + malformed.StartLine
	if malformed.Line > malformed.StartLine {
		// It has swallowed other rows, so skipping it would lose them unseen.
		return Record{}, fmt.Errorf("line %d: a quote opens here and is not properly closed", t.line)
	}
	return Record{Place: Place{Line: t.line}, Problem: `a quote is out of place; put the whole value in quotes, and write "" for a quote inside it`}, nil
}

// openHeaderless reads each line by itself: the programs that write no header do not escape quotes either.
func (r *Reader) openHeaderless(input *bufio.Reader, head []string) error {
	buffer := bufio.NewReader(nil)
	split := func(line string, separator rune) []string {
		buffer.Reset(strings.NewReader(line))
		records := newRecords(buffer, separator)
		records.LazyQuotes = true
		cells, _ := records.Read()
		return cells
	}
	for first, line := range head {
		for _, separator := range separators {
			if !r.isHeaderless(split(line, separator)) {
				continue
			}
			rows := &lineReader{input: input}
			r.next = func() (Record, error) {
				line, err := rows.next()
				if err != nil || rows.line <= first && !strings.Contains(string(line), "@") { // a title
					return Record{}, err
				}
				return r.headerless(Place{Line: rows.line}, split(string(line), separator)), nil
			}
			return nil
		}
	}
	return errNoHeader
}
