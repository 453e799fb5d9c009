package sheet

import (
	"fmt"
	"slices"
	"strings"
)

// maxPreamble is how many lines of titles and notes may come before the header.
const maxPreamble = 50

var errNoHeader = fmt.Errorf(`line 1: there is no header with a column called "email" in the first %d lines`, maxPreamble)

// header names the cells of a table's rows.
type header []Field

func (r *Reader) header(names []string) header {
	fields := make(header, len(names))
	for i, name := range names {
		fields[i] = r.field(name)
	}
	return fields
}

// score says how well some cells would do as a header.
func (r *Reader) score(cells []string) int {
	var keys []string
	for _, cell := range cells {
		// With the wrong separator, "e;mail" would pass for a name.
		if len(cell) < 100 && !strings.ContainsAny(trim(cell), separators) {
			keys = append(keys, Key(cell))
		}
	}
	return r.options.Score(keys)
}

// record has no fields if the row is empty, or is the header again, as in files that were joined end to end.
func (h header) record(at Place, cells []string) Record {
	for i, cell := range cells {
		cells[i] = trim(cell)
	}
	record := Record{Place: at}
	if !slices.ContainsFunc(cells, isFilled) || slices.EqualFunc(h, cells, func(f Field, cell string) bool { return f.Name == cell }) {
		return record
	}
	record.Fields = slices.Clone(h)
	for i, cell := range cells {
		if i >= len(h) {
			record.Fields = append(record.Fields, Field{})
		}
		field := &record.Fields[i]
		if field.Value = cell; field.Name == "" && cell != "" {
			field.Name = fmt.Sprintf("column %d, unnamed", i+1)
		}
	}
	return record
}

func isFilled(value string) bool { return value != "" }

func (r *Reader) isHeaderless(cells []string) bool {
	return r.options.Headerless != nil && r.options.Headerless(cells) != nil
}

// headerless reads a row of a layout that has no header.
func (r *Reader) headerless(at Place, cells []string) Record {
	names := r.options.Headerless(cells)
	if names == nil && slices.ContainsFunc(cells, func(cell string) bool { return trim(cell) != "" }) {
		return Record{Place: at, Problem: "its cells are not laid out as in the other rows; is a quote out of place?"}
	}
	return r.header(names).record(at, cells[:min(len(cells), len(names))])
}
