package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// lineReader reads lines that fit the buffer of its input, and counts them.
type lineReader struct {
	input *bufio.Reader
	line  int
}

// next returns a line without its end. It is valid until the next read.
func (l *lineReader) next() ([]byte, error) {
	l.line++
	line, err := l.input.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return nil, tooLong(l.line)
	}
	if err != nil && (len(line) == 0 || !errors.Is(err, io.EOF)) {
		return nil, err
	}
	return bytes.TrimSuffix(line, []byte{'\n'}), nil
}
