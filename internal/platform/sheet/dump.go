package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

var (
	sqlStart = regexp.MustCompile(`(?is)\A(?:--[^\n]*\n\s*|/\*.*?\*/;?\s*|\\\w[^\n]*\n\s*)*` +
		`(?:COPY \S+ ?\(|(?:INSERT|REPLACE) (?:INTO|IGNORE|\[)|(?:CREATE|DROP) (?:TABLE|SCHEMA|DATABASE)|LOCK TABLES|(?:START|BEGIN) TRANSACTION|` +
		`BEGIN;|PRAGMA |USE [\x60\[]|SET (?:NAMES |IDENTITY_INSERT |[\w@.]+ ?=))`)
	// constraints begin the items of CREATE TABLE that are no columns.
	constraints = strings.Fields("PRIMARY UNIQUE KEY INDEX CONSTRAINT FOREIGN CHECK FULLTEXT SPATIAL")
)

// dump reads one table of an SQL dump, from pg_dump's COPY blocks or from anyone's INSERTs. It runs nothing.
type dump struct {
	*Reader
	lexer
	// table is the one being read: the first that has rows, and the name and the columns of a table of people.
	table string
	// created is the last table defined, for the INSERTs that do not name their columns.
	created        string
	createdColumns []string
	header         header
	// row reads the next row of the statement under way. It is nil between statements.
	row     func() (Record, error)
	records int
}

func (r *Reader) openDump(input *bufio.Reader) error {
	d := &dump{Reader: r, lexer: lexer{lineReader: lineReader{input: input}}}
	for d.row == nil {
		switch err := d.statement(); {
		case errors.Is(err, io.EOF) && r.options.Table != "":
			return r.noSuchTable()
		case errors.Is(err, io.EOF):
			return errors.New("the SQL dump has no rows of a table of users or customers whose columns it names; --table names another table")
		case err != nil:
			return err
		}
	}
	r.Format, r.HeaderLine, r.next = "SQL dump, table "+d.table, d.line+1, d.nextRecord
	return nil
}

func (d *dump) nextRecord() (Record, error) {
	if d.row == nil {
		return Record{}, d.statement()
	}
	record, err := d.row()
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("line %d: the file ends in the middle of the table; was it cut short?", d.line)
	}
	return record, err
}

// statement reads up to the rows of the next statement that has some. Other tokens it passes over.
func (d *dump) statement() error {
	verb, err := d.token()
	if err != nil || !verb.is("COPY", "INSERT", "REPLACE", "CREATE") {
		return err
	}
	table, columns, next, err := d.target()
	switch {
	case err != nil:
		return err
	case verb.is("CREATE"):
		if columns != nil {
			d.created, d.createdColumns = table, columns
		}
	case verb.is("COPY") && next.is("FROM"):
		if err := d.skipLine(); err != nil {
			return err
		}
		if !d.choose(table, columns) {
			return d.skipCopy()
		}
		d.row = d.copyRow
	case next.is("VALUES") && d.choose(table, columns):
		d.row = d.insertRow
	}
	return nil
}

// target reads a table's name and its columns, and returns the token after them.
func (d *dump) target() (table string, columns []string, next token, err error) {
	for qualified := false; err == nil; qualified = next.is(".") {
		switch next, err = d.token(); {
		case next.is("VALUES", "FROM", ";", "AS"):
			return table, columns, next, err
		case next.is("("):
			var items [][]token
			items, err = d.list()
			for _, item := range items {
				if len(item) > 0 && !item[0].is(constraints...) {
					columns = append(columns, item[0].text)
				}
			}
		case columns != nil || next.is("."):
		case qualified:
			table += "." + next.text
		default:
			table = next.text
		}
		if len(table) > maxRow || len(columns) > maxRow {
			err = tooLong(d.line + 1)
		}
	}
	return table, columns, next, err
}

func (d *dump) choose(table string, columns []string) bool {
	if columns == nil && table == d.created {
		columns = d.createdColumns
	}
	switch {
	case table == d.table && columns != nil:
	case !d.mayRead(table), d.options.Table == "" && !peopleTable.MatchString(Key(table)), d.score(columns) == 0:
		return false
	case d.table != "", d.options.Table == "" && asideTable.MatchString(Key(table)):
		d.leaveUnread(table)
		return false
	}
	d.table, d.header = table, d.Reader.header(columns)
	return true
}

func (d *dump) record(at Place, cells []string) Record {
	if len(cells) != len(d.header) {
		return Record{Place: at, Problem: fmt.Sprintf("it has %d values and the table %d columns", len(cells), len(d.header))}
	}
	return d.header.record(at, cells)
}
