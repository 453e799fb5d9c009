// Package sheet reads records from CSV, JSON, SQL dumps and workbooks as programs and people really
// save them. It works out the format, the encoding, the separator and the header, and holds one
// record at a time. What it cannot be sure of, it reports with the place and the cause.
package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// maxRow bounds a row, so that a quote that is never closed cannot pull the file into memory.
const maxRow = 64 << 10

// Options say what a table of people looks like.
type Options struct {
	// Encoding is detected if it is empty.
	Encoding string
	// Table names the sheet of a workbook, the table of a dump, or the realm of an export. Without it, the first one with people is read.
	Table string
	// Score counts the known columns among some keys. It is 0 unless they can be a header.
	Score func(keys []string) int
	// Headerless names the cells of a row of a layout that has no header, or returns nil. It may be nil.
	Headerless func(cells []string) []string
}

// Reader reads the records of one file.
type Reader struct {
	// Format says what kind of file it is, and which of its tables or sheets is read.
	Format string
	// Encoding is the name of the file's, and Guessed says that nothing but its look told so.
	Encoding string
	Guessed  bool
	// HeaderLine is where the columns are named, or 0 if each record names its own.
	HeaderLine int
	// Unread names the other sheets and tables, met so far, that hold people too.
	Unread []string

	file    *io.SectionReader
	options Options
	keys    map[string]string
	next    func() (Record, error)
	closers []func()
}

// Open prepares to read a file. The caller closes the reader.
func Open(file *io.SectionReader, options Options) (*Reader, error) {
	r := &Reader{file: file, options: options, keys: map[string]string{}}
	open := r.openText
	if magic := make([]byte, len(zipMagic)); readsAll(file, magic) && string(magic) == zipMagic {
		open = r.openWorkbook
	}
	if err := open(file); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// mayRead reports whether a sheet or a table is the one asked for, if any was. A schema's name may be left out.
func (r *Reader) mayRead(table string) bool {
	wanted := r.options.Table
	return wanted == "" || strings.EqualFold(table, wanted) || strings.EqualFold(table[strings.LastIndex(table, ".")+1:], wanted)
}

var (
	peopleTable = regexp.MustCompile(`(user|customer|usuario|cliente|account)s?(entity)?$`)
	// asideTable is read only if it is asked for. Magento's staff come before its customers, and Django's past users before its present ones.
	asideTable = regexp.MustCompile(`admin|historical`)
)

const maxUnread = 100

func (r *Reader) leaveUnread(table string) {
	if len(r.Unread) < maxUnread && !slices.Contains(r.Unread, table) {
		r.Unread = append(r.Unread, table)
	}
}

// ErrNoSuchTable says that Options.Table names nothing that can be read.
var ErrNoSuchTable = errors.New("the file has no sheet or table")

func (r *Reader) noSuchTable() error {
	return fmt.Errorf("%w called %q with rows and a column for the email", ErrNoSuchTable, r.options.Table)
}

func readsAll(file io.ReaderAt, into []byte) bool {
	n, _ := file.ReadAt(into, 0)
	return n == len(into)
}

func (r *Reader) openText(file *io.SectionReader) error {
	decoded, err := r.decode(file, r.options.Encoding)
	if err != nil {
		return err
	}
	input := bufio.NewReaderSize(decoded, maxRow)
	head, err := input.Peek(maxRow)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	switch start := bytes.TrimLeftFunc(head, isPadding); {
	case len(start) == 0 && err != nil:
		return errors.New("the file is empty")
	case bytes.Count(head, []byte{0}) > len(head)/100:
		return errors.New("the file is not text; give CSV, JSON, an SQL dump or an .xlsx workbook")
	case jsonStart.Match(head) || jsonArrayStart.Match(start):
		r.openJSON(input, head)
		return nil
	case sqlStart.Match(start):
		return r.openDump(input)
	}
	return r.openCSV(input, string(head))
}

// Next returns the next record that is not empty, or io.EOF. After any other error the rest cannot be read.
func (r *Reader) Next() (Record, error) {
	for {
		record, err := r.next()
		if err != nil || record.Problem != "" || len(record.Fields) > 0 {
			return record, err
		}
	}
}

// Close removes the reader's temporary files.
func (r *Reader) Close() {
	for _, release := range r.closers {
		release()
	}
}

var errBudget = errors.New("too long")

// budgeted fails once it has given out its allowance. It reads little ahead, and counts line ends.
type budgeted struct {
	io.Reader
	left, lines int
}

func (b *budgeted) Read(p []byte) (int, error) {
	if b.left <= 0 {
		return 0, errBudget
	}
	n, err := b.Reader.Read(p[:min(len(p), 4<<10)])
	b.left -= n
	b.lines += bytes.Count(p[:n], []byte{'\n'})
	return n, err
}

func tooLong(line int) error {
	return fmt.Errorf("line %d: the row is longer than %d KiB; is a quote left open?", line, maxRow>>10)
}
