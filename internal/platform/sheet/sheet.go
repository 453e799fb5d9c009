// Package sheet reads rows from CSV and JSON Lines files as spreadsheets and people really
// save them. It works out the encoding, the separator and the header, and holds one row
// at a time. What it cannot be sure of, it reports with the line and the cause.
package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/portero-auth/portero/internal/base/text"
)

const (
	// maxRow bounds a row, so that a quote that is never closed cannot pull the file into memory.
	maxRow = 64 << 10
	// maxIgnored bounds the names of unknown columns that are remembered.
	maxIgnored = 30
)

// Column is one that the caller wants. Case, accents, spaces and punctuation in a name do not count.
type Column struct {
	Name    string
	Aliases []string
	// List lets JSON give an array of strings.
	List bool
}

// Row is one record of the file.
type Row struct {
	Line int
	// Values are trimmed, and in the order of the wanted columns. A JSON array's items are joined by commas.
	Values []string
	// Problem is why the row could not be read. The rows after it are not affected.
	Problem string
}

// Reader reads the rows of one file.
type Reader struct {
	// Encoding is the name of the file's, and Guessed says that nothing but its look told so.
	Encoding string
	Guessed  bool
	// MaxRows is more than the file can hold.
	MaxRows int
	// Ignored names the columns met so far that are not wanted.
	Ignored []string

	columns []Column
	byName  map[string]int
	next    func() (Row, error)
}

// Open prepares to read a file. The first column is the one that marks the header. With no encoding, the file's is detected.
func Open(file *io.SectionReader, encoding string, columns []Column) (*Reader, error) {
	r := &Reader{columns: columns, byName: map[string]int{}}
	for i, column := range columns {
		for _, name := range append([]string{column.Name}, column.Aliases...) {
			r.byName[plainName(name)] = i
		}
	}
	decoded, err := r.decode(file, encoding)
	if err != nil {
		return nil, err
	}
	input := bufio.NewReaderSize(decoded, maxRow)
	head, err := input.Peek(maxRow)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch start := bytes.TrimLeftFunc(head, isPadding); {
	case len(start) == 0 && err != nil:
		return nil, errors.New("the file is empty")
	case bytes.IndexByte(head, 0) >= 0 && bytes.Count(head, []byte{0}) > len(head)/100:
		return nil, errors.New("the file is not text; save it as CSV or JSON Lines")
	case isJSONArray(start):
		return nil, errors.New("line 1: this is one JSON array, and each object must be on a line of its own; jq -c '.[]' converts it")
	case jsonObjectLine.Match(head):
		r.next = (&jsonLines{Reader: r, input: input}).next
		return r, nil
	}
	table, err := r.openCSV(input, string(head))
	if err != nil {
		return nil, err
	}
	r.next = table.next
	return r, nil
}

// Next returns the next row that is not empty, or io.EOF. After any other error the rest cannot be read.
func (r *Reader) Next() (Row, error) {
	for {
		row, err := r.next()
		if err != nil || row.Problem != "" || slices.ContainsFunc(row.Values, isFilled) {
			return row, err
		}
	}
}

func isFilled(value string) bool { return value != "" }

// column returns the position of a wanted column, or notes that the name is not one and returns -1.
func (r *Reader) column(name string) int {
	if position, wanted := r.byName[plainName(name)]; wanted {
		return position
	}
	if name = text.Clean(name, 40); name != "" && len(r.Ignored) < maxIgnored && !slices.Contains(r.Ignored, name) {
		r.Ignored = append(r.Ignored, name)
	}
	return -1
}

func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text.Fold(name))
}

// isPadding is a space, or one of the invisible marks that copying and concatenating leave around a value.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Bidi_Control, r) || strings.ContainsRune("\ufeff\u200b\u2060\x1a", r)
}

func trim(value string) string { return strings.TrimFunc(value, isPadding) }

func tooLong(line int) error {
	return fmt.Errorf("line %d: the row is longer than %d KiB; is a quote left open?", line, maxRow>>10)
}
