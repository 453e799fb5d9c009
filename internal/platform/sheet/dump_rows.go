package sheet

import (
	"fmt"
	"strings"
)

const endOfCopy = `\.`

var copyEscapes = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\r`, "\r", `\b`, "\b", `\f`, "\f", `\v`, "\v")

func (d *dump) copyRow() (Record, error) {
	line, err := d.lineReader.next()
	if err != nil || trim(string(line)) == "" {
		return Record{}, err
	}
	if trim(string(line)) == endOfCopy {
		d.row = nil
		return Record{}, nil
	}
	cells := strings.Split(string(line), "\t")
	for i, cell := range cells {
		if cells[i] = copyEscapes.Replace(cell); cell == `\N` {
			cells[i] = ""
		}
	}
	return d.record(Place{Line: d.line}, cells), nil
}

// skipCopy passes over another table's rows, however long they are.
func (d *dump) skipCopy() error {
	for {
		last := d.peekIs(endOfCopy)
		if err := d.skipLine(); err != nil || last {
			return err
		}
	}
}

func (d *dump) insertRow() (Record, error) {
	open, err := d.token()
	if err != nil {
		return Record{}, err
	}
	d.records++
	at := Place{Line: d.line + 1, Record: d.records}
	if !open.is("(") {
		return Record{}, fmt.Errorf("%s: a row of values should begin here", at)
	}
	items, err := d.list()
	if err != nil {
		return Record{}, err
	}
	cells := make([]string, len(items))
	for i, item := range items {
		cells[i] = literal(item)
	}
	if d.skipSpace(); d.peekIs(",") {
		_, err = d.token()
	} else {
		d.row = nil
	}
	return d.record(at, cells), err
}

// literal is the value of an expression such as NULL, -1, N'Ana' or CAST('2024-03-05' AS date).
func literal(expression []token) string {
	var plain strings.Builder
	for _, each := range expression {
		if each.quoted {
			return each.text
		}
		plain.WriteString(each.text)
	}
	if strings.EqualFold(plain.String(), "NULL") {
		return ""
	}
	return plain.String()
}
