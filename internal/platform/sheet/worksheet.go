package sheet

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const maxColumns = 1 << 14 // Excel's own

// worksheet streams the rows of one sheet.
type worksheet struct {
	*xmlPart
	book *workbook
	row  int
}

// considerSheet reads the first sheet that has a header, and notes the others that have one.
func (r *Reader) considerSheet(book *workbook, entry sheetEntry) error {
	part, err := book.stream(entry.part)
	if err != nil {
		return err
	}
	at, names, err := r.findHeaderRow(&worksheet{xmlPart: part, book: book})
	part.close()
	switch {
	case err != nil || at < 0:
		return err
	case r.next != nil:
		r.leaveUnread(entry.Name)
		return nil
	}
	if part, err = book.stream(entry.part); err != nil {
		return err
	}
	r.closers = append(r.closers, part.close)
	sheet, columns := &worksheet{xmlPart: part, book: book}, r.header(names)
	r.Format, r.HeaderLine = "workbook, sheet "+entry.Name, at
	r.next = func() (Record, error) {
		cells, err := sheet.next()
		switch {
		case err != nil || sheet.row <= at:
			return Record{}, err
		case names == nil:
			return r.headerless(Place{Line: sheet.row}, cells), nil
		}
		return columns.record(Place{Line: sheet.row}, cells), nil
	}
	return nil
}

// findHeaderRow returns the row of the header and its cells, 0 for a layout that has none, or else -1.
func (r *Reader) findHeaderRow(sheet *worksheet) (at int, names []string, err error) {
	at = -1
	for read, best, hasPeople := 0, 0, false; read <= maxPreamble; read++ {
		cells, err := sheet.next()
		switch score := r.score(cells); {
		case err != nil:
			return at, names, ignoreEOF(err)
		case score > best && hasPeople:
			return 0, nil, fmt.Errorf("line %d: this header differs from the one on line %d; give each table a sheet of its own", sheet.row, at)
		case score > best:
			at, names, best = sheet.row, cells, score
		case at < 0 && r.isHeaderless(cells):
			return 0, nil, nil
		case at > 0:
			hasPeople = hasPeople || slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, "@") })
		}
	}
	return at, names, nil
}

// next returns the cells of the next row, up to the last one that is filled.
func (s *worksheet) next() (cells []string, err error) {
	row, err := s.find("row", "sheetData")
	if err != nil {
		return nil, err
	}
	number, _ := strconv.Atoi(attribute(row, "r"))
	s.row = max(s.row+1, min(number, 1<<30))
	for column, size := 0, 0; ; {
		cell, err := s.find("c", "row")
		if errors.Is(err, io.EOF) {
			return cells, nil
		} else if err != nil {
			return nil, err
		}
		column = max(column+1, columnNumber(attribute(cell, "r")))
		value, err := s.value(cell)
		if size += len(value); size > maxRow || column > maxColumns {
			return nil, fmt.Errorf("line %d: the row has more than %d KiB or %d columns", s.row, maxRow>>10, maxColumns)
		}
		if err != nil {
			return nil, err
		}
		if value != "" {
			cells = append(append(cells, make([]string, column-1-len(cells))...), value)
		}
	}
}

// columnNumber is 28 for "AB7".
func columnNumber(reference string) (number int) {
	for _, letter := range reference {
		if letter < 'A' || letter > 'Z' || number > maxColumns {
			break
		}
		number = number*26 + int(letter-'A') + 1
	}
	return number
}

// value is a cell as a person sees it, but that a number keeps every digit.
func (s *worksheet) value(cell xml.StartElement) (string, error) {
	kind, style := attribute(cell, "t"), attribute(cell, "s")
	value, hasFormula, err := s.text("c")
	switch {
	case err != nil:
		return "", err
	case value == "" && hasFormula && kind != "str":
		return "#VALUE!", nil // nothing has calculated it
	case kind == "s" && value != "":
		return s.book.strings.get(value)
	case kind == "b":
		return strconv.FormatBool(value == "1"), nil
	case kind != "" && kind != "n":
		return value, nil
	}
	number, malformed := strconv.ParseFloat(value, 64)
	if malformed != nil {
		return value, nil //nolint:nilerr // then it is text
	}
	if number >= 1e15 {
		return strconv.FormatFloat(number, 'E', 14, 64), nil // a spreadsheet keeps 15 digits, and this shows the loss
	}
	value = strconv.FormatFloat(number, 'f', -1, 64)
	if index, err := strconv.Atoi(style); err == nil && index >= 0 && index < len(s.book.widths) && number >= 0 {
		value = strings.Repeat("0", max(s.book.widths[index]-len(value), 0)) + value
	}
	return value, nil
}
