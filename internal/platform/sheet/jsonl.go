package sheet

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

var (
	// jsonObjectLine finds an object at the start of one of the first lines, so that a damaged first row is just a bad row.
	jsonObjectLine = regexp.MustCompile(`\A\s*(?:[^\n]*\n\s*){0,2}\{\s*["'}]`)
	jsonArray      = regexp.MustCompile(`\A\[\s*[{\]]`)
)

func isJSONArray(start []byte) bool { return jsonArray.Match(start) }

type jsonLines struct {
	*Reader
	input *bufio.Reader
	line  int
}

func (j *jsonLines) next() (Row, error) {
	j.line++
	line, err := j.input.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return Row{}, tooLong(j.line)
	}
	if err != nil && (len(line) == 0 || !errors.Is(err, io.EOF)) {
		return Row{}, err
	}
	row := Row{Line: j.line, Values: make([]string, len(j.columns))}
	if line = bytes.TrimFunc(line, isPadding); len(line) == 0 {
		return row, nil
	}
	if err := j.read(line, row.Values); err != nil {
		row.Problem = err.Error()
	}
	return row, nil
}

func (j *jsonLines) read(line []byte, values []string) error {
	if line[0] != '{' || !json.Valid(line) {
		// The parser's own words would quote the line, which may hold a hash.
		return errors.New("it is not one whole JSON object; each must be on a line of its own")
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	if _, err := decoder.Token(); err != nil {
		return err
	}
	given := make([]bool, len(values))
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err := errors.Join(err, decoder.Decode(&value)); err != nil {
			return err
		}
		name, _ := key.(string)
		position := j.column(name)
		if position < 0 {
			continue
		}
		if given[position] {
			return fmt.Errorf("%s: Is given twice", j.columns[position].Name)
		}
		given[position] = true
		if values[position], err = j.cell(position, value); err != nil {
			return fmt.Errorf("%s: %w", j.columns[position].Name, err)
		}
	}
	if values[0] == "" {
		return fmt.Errorf("%s: Is required", j.columns[0].Name)
	}
	return nil
}

// cell is a value as a CSV file would have it. A number keeps its spelling, and so all its digits.
func (j *jsonLines) cell(position int, value json.RawMessage) (string, error) {
	var single string
	var several []string
	switch {
	case json.Unmarshal(value, &single) == nil:
		return trim(single), nil
	case j.columns[position].List && json.Unmarshal(value, &several) == nil:
		return strings.Join(several, ","), nil
	case value[0] == '{' || value[0] == '[':
		return "", errNested
	}
	return string(value), nil
}

var errNested = errors.New("must be text, a number or a boolean")
