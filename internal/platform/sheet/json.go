package sheet

import (
	"bufio"
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
)

var (
	// jsonStart finds an object at the start of one of the first lines, so that a damaged first row is just a bad row.
	jsonStart      = regexp.MustCompile(`\A\s*(?:[^\n]*\n\s*){0,2}\{\s*["'}]`)
	jsonArrayStart = regexp.MustCompile(`\A\[\s*[{\]]`)
	// opensList is a line that leaves an object or a list open on purpose.
	opensList = regexp.MustCompile(`(\A\{|\[|\[\s*\{)\z|\A\[`)
)

func (r *Reader) openJSON(input *bufio.Reader, head []byte) {
	if !r.isJSONLines(head) {
		r.Format, r.next = "JSON", newDocument(r, input).next
		return
	}
	rows := &lineReader{input: input}
	r.Format, r.next = "JSON Lines", func() (Record, error) {
		line, err := rows.next()
		if line = bytes.TrimFunc(line, isPadding); len(line) == 0 {
			return Record{}, err
		}
		record, whole := Record{Place: Place{Line: rows.line}}, false
		if record.Fields, whole = r.object(line); !whole {
			// The parser's own words would quote the line, which may hold a hash.
			record.Problem = "it is not one whole JSON object; each must be on a line of its own"
		}
		return record, nil
	}
}

// isJSONLines tells an object on each line, where a damaged line spoils no other, from one document.
func (r *Reader) isJSONLines(head []byte) bool {
	lines := bytes.Split(bytes.TrimFunc(head, isPadding), []byte{'\n'})
	first := bytes.TrimFunc(lines[0], isPadding)
	if fields, whole := r.object(first); whole {
		wraps := slices.ContainsFunc(fields, func(f Field) bool { return f.Nested && f.Value[0] == '[' && listsPeople(f.Key) })
		return !wraps || r.options.Score(Keys(fields)) > 0
	}
	return !opensList.Match(first) && slices.ContainsFunc(lines[1:], func(line []byte) bool {
		_, whole := r.object(bytes.TrimFunc(line, isPadding))
		return whole
	})
}

// Object returns the fields of a JSON object that a field holds, as itself or as text.
func (r *Reader) Object(value string) []Field {
	fields, _ := r.object([]byte(value))
	return fields
}

// object gives an empty object one nameless field, so that it is still a record.
func (r *Reader) object(encoded []byte) (fields []Field, whole bool) {
	if !bytes.HasPrefix(encoded, []byte{'{'}) || !json.Valid(encoded) {
		return nil, false
	}
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var field Field
		if field, err = r.readName(decoder); err == nil {
			err = field.readValue(decoder)
		}
		fields = append(fields, field)
	}
	if len(fields) == 0 {
		fields = []Field{{}}
	}
	return fields, err == nil
}

func (r *Reader) readName(decoder *json.Decoder) (Field, error) {
	token, err := decoder.Token()
	name, _ := token.(string)
	return r.field(name), err
}

func (f *Field) readValue(decoder *json.Decoder) error {
	var value json.RawMessage
	if err := decoder.Decode(&value); err != nil {
		return err
	}
	if value[0] == '"' || value[0] == 'n' {
		err := json.Unmarshal(value, &f.Value)
		f.Value = trim(f.Value)
		return err
	}
	f.Value, f.Nested = string(value), value[0] == '{' || value[0] == '['
	return nil
}
