package sheet

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

const (
	// maxValue bounds what is held of a value that is passed over, such as a realm's list of roles.
	maxValue = 16 << 20
	// maxObject bounds a record, whose indentation takes more room than a row would.
	maxObject = 256 << 10
	// fieldCost is about the memory of a field beside its text.
	fieldCost = 64
)

var peopleKey = regexp.MustCompile(`(user|customer|account|usuario|cliente)s?$|^(data|items|records|results|rows)$`)

// listsPeople reports whether an array under this key is the list that its object only wraps.
func listsPeople(key string) bool { return peopleKey.MatchString(key) }

// document streams the people of a JSON text: objects one after another, in an array, or in
// an array that an object wraps, as {"users": […]} does. Wrappers may be in an array too.
type document struct {
	*Reader
	source  *bufio.Reader
	input   *budgeted
	decoder *json.Decoder
	// inArray is within the outermost array, inWrapper within a wrapper, and inList within its people.
	inArray, inWrapper, inList bool
	records                    int
	// list is the name of the wrappers that are read, and skipping says that this one has another.
	list     string
	skipping bool
	// passedOver are the tables whose names promise no people. The first is read after all if there is no other.
	passedOver []string
}

func newDocument(r *Reader, input *bufio.Reader) *document {
	d := &document{Reader: r, source: input, input: &budgeted{Reader: input}}
	d.decoder = json.NewDecoder(d.input)
	return d
}

func (d *document) line() int {
	ahead, _ := io.ReadAll(d.decoder.Buffered())
	return d.input.lines - bytes.Count(ahead, []byte{'\n'}) + 1
}

func (d *document) next() (Record, error) {
	record, err := d.step()
	ended := errors.Is(err, io.EOF)
	at := func() Place { return Place{Line: d.line(), Record: d.records + 1} }
	switch _, malformed := errors.AsType[*json.SyntaxError](err); {
	case errors.Is(err, errBudget):
		err = fmt.Errorf("%s: a value is longer than %d MiB; is a quote left open?", at(), maxValue>>20)
	case malformed:
		// The parser's own words would quote the text, which may hold a hash.
		err = fmt.Errorf("%s: the JSON is malformed from here on", at())
	case errors.Is(err, io.ErrUnexpectedEOF), ended && (d.inArray || d.inWrapper):
		err = fmt.Errorf("%s: the file ends in the middle of the JSON; was it cut short?", at())
	case ended && d.list == "" && d.records == 0 && len(d.passedOver) > 0:
		d.options.Table, d.Unread = d.passedOver[0], d.passedOver[1:]
		err = d.openText(d.file)
	}
	return record, err
}

// step reads one object, or one bracket.
func (d *document) step() (Record, error) {
	d.input.left = maxValue
	if d.inWrapper && !d.inList {
		return d.members()
	}
	token, err := d.decoder.Token()
	switch {
	case err != nil:
		return Record{}, err
	case token == json.Delim('{'):
		return d.members()
	case token == json.Delim(']') && d.inList:
		d.inList = false
	case token == json.Delim(']'), token == json.Delim('[') && !d.inArray && !d.inList:
		d.inArray = !d.inArray
	default:
		return Record{}, fmt.Errorf("%s: this is not a JSON object", Place{Line: d.line(), Record: d.records + 1})
	}
	return Record{}, nil
}

// members reads the rest of an object, unless it meets a list of people.
func (d *document) members() (Record, error) {
	record, size := Record{Place: Place{Line: d.line()}}, 0
	for d.decoder.More() {
		d.input.left = maxValue
		field, err := d.readName(d.decoder)
		if err == nil && !d.inList && listsPeople(field.Key) && d.options.Score(Keys(record.Fields)) == 0 && d.arrayFollows() {
			if !d.inWrapper {
				d.skipping = !d.choose(record.Fields)
			}
			d.inWrapper, d.inList = true, true
			_, err = d.decoder.Token()
			return Record{}, err
		}
		if err == nil {
			err = field.readValue(d.decoder)
		}
		if err != nil {
			return Record{}, unexpected(err)
		}
		if size += len(field.Name) + len(field.Value) + fieldCost; size <= maxObject {
			record.Fields = append(record.Fields, field)
		}
	}
	if _, err := d.decoder.Token(); err != nil {
		return Record{}, unexpected(err)
	}
	if !d.inList && (d.inWrapper || isDumpHeading(record.Fields)) {
		if d.inWrapper = false; d.options.Score(Keys(record.Fields)) > 0 {
			// It was a person after all, who would otherwise be lost unseen.
			return Record{}, fmt.Errorf("%s: this object has both an email and a list of people; put its email first", record.Place)
		}
		return Record{}, nil
	}
	if d.inList && d.skipping {
		return Record{}, nil
	}
	if size > maxObject {
		record.Problem = fmt.Sprintf("it is longer than %d KiB", maxObject>>10)
	}
	d.records++
	record.Record = d.records
	return record, nil
}

// choose reads one realm of Keycloak's, or one table of phpMyAdmin's, when a file has several.
func (d *document) choose(wrapper []Field) bool {
	i := slices.IndexFunc(wrapper, func(f Field) bool { return f.Key == "realm" || f.Key == "name" && wrapper[0].Value == "table" })
	if i < 0 {
		return true
	}
	switch name := wrapper[i].Value; {
	case !d.mayRead(name):
		return false
	case wrapper[i].Key == "name" && name != "" && d.options.Table == "" && d.passOver(name):
		return false
	// Keycloak's master realm holds its own administrators.
	case d.list != "" && d.list != name, d.inArray && d.options.Table == "" && name == "master":
		d.leaveUnread(name)
		return false
	default:
		d.list, d.Format = name, "JSON, from "+name
		return true
	}
}

// passOver reports whether a table's name says to look further, as in a dump.
func (d *document) passOver(table string) bool {
	if key := Key(table); peopleTable.MatchString(key) {
		if !asideTable.MatchString(key) {
			return false
		}
		d.leaveUnread(table)
	}
	if len(d.passedOver) < maxUnread {
		d.passedOver = append(d.passedOver, table)
	}
	return true
}

// arrayFollows looks past the colon of the name that was just read.
func (d *document) arrayFollows() bool {
	ahead, _ := io.ReadAll(d.decoder.Buffered())
	unread, _ := d.source.Peek(64)
	return bytes.HasPrefix(bytes.TrimLeft(append(ahead, unread...), ": \t\n"), []byte{'['})
}

// isDumpHeading is one of the objects that phpMyAdmin puts before its tables.
func isDumpHeading(fields []Field) bool {
	return len(fields) > 0 && len(fields) <= 3 && fields[0].Name == "type" && (fields[0].Value == "header" || fields[0].Value == "database")
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
