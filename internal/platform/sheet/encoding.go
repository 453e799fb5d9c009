package sheet

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// marks are the byte-order marks, the longer first where one begins another.
var marks = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xff\xfe\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)},
	{"\x00\x00\xfe\xff", "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)},
	{"\xff\xfe", "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)},
	{"\xfe\xff", "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM)},
	{"\xef\xbb\xbf", "UTF-8", unicode.UTF8BOM},
}

var containers = map[string]string{
	"PGDMP":            "the file is in pg_dump's own format; pg_restore --file turns it into SQL",
	"\xd0\xcf\x11\xe0": "the file is an .xls workbook, or one with a password; save it as plain .xlsx or CSV",
	"\x1f\x8b":         "the file is compressed; gunzip it first",
}

// decode returns the file as UTF-8 with one kind of line end. Bytes that its encoding does not have become U+FFFD.
func (r *Reader) decode(file *io.SectionReader, named string) (io.Reader, error) {
	head := make([]byte, 512)
	n, err := file.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for magic, advice := range containers {
		if bytes.HasPrefix(head[:n], []byte(magic)) {
			return nil, errors.New(advice)
		}
	}
	found, err := takeSurvey(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return nil, err
	}
	chosen, err := r.chooseEncoding(head[:n], named, found)
	if err != nil {
		return nil, err
	}
	return transform.NewReader(io.NewSectionReader(file, 0, file.Size()), transform.Chain(chosen.NewDecoder(), new(lineEnds))), nil
}

func (r *Reader) chooseEncoding(head []byte, named string, found survey) (encoding.Encoding, error) {
	for _, known := range marks {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			r.Encoding = known.name
			return known.encoding, nil
		}
	}
	if named != "" {
		r.Encoding = named
		return encodingNamed(named)
	}
	// UTF-16 with no mark: every other byte of a header is zero.
	if bytes.Count(head, []byte{0}) > len(head)/4 {
		r.Encoding = "UTF-16"
		return unicode.UTF16(unicode.Endianness(head[0] != 0), unicode.IgnoreBOM), nil
	}
	switch {
	case found.firstLegacy == 0 || found.hasUTF8:
		// In a file that mixes encodings, only the rows that are not UTF-8 are lost.
		r.Encoding = "UTF-8"
		return unicode.UTF8, nil
	case found.unlikely > 0 && found.unlikely >= found.likely:
		return nil, fmt.Errorf("line %d: the text is not UTF-8 and does not look like Windows-1252; "+
			"save it as UTF-8, or name its encoding with --encoding (windows-1252, macintosh, cp850, …)", found.firstLegacy)
	}
	r.Encoding, r.Guessed = "Windows-1252", true
	return charmap.Windows1252, nil
}

func encodingNamed(name string) (encoding.Encoding, error) {
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; try utf-8, utf-16le, windows-1252, macintosh or cp850", name)
}

// survey is what a first look at every byte of a file says about its encoding.
type survey struct {
	hasUTF8 bool
	// firstLegacy is the first line that is not UTF-8, or 0.
	firstLegacy int
	// Of the bytes that are not UTF-8, likely are letters in Windows-1252. The unlikely are symbols
	// inside a word, as Mac and DOS accents would be, or come in runs, as another alphabet would.
	likely, unlikely int
}

func takeSurvey(file io.Reader) (found survey, err error) {
	input := bufio.NewReader(file)
	var previous rune
	line, run, multibyte := 1, 0, 0
	for {
		r, size, err := input.ReadRune()
		if err != nil {
			// A legacy pair such as "É’" can pass for UTF-8, but only now and then.
			found.hasUTF8 = multibyte*20 > found.likely+found.unlikely
			return found, ignoreEOF(err)
		}
		switch {
		case r == '\r' || r == '\n':
			if r == '\r' || previous != '\r' {
				line++
			}
		case size > 1:
			multibyte++
		case r == utf8.RuneError:
			_ = input.UnreadRune()
			legacy, _ := input.ReadByte()
			following, _ := input.Peek(1)
			found.firstLegacy = cmp.Or(found.firstLegacy, line)
			run++
			found.weigh(legacy, previous, string(following), run)
			previous = r
			continue
		}
		previous, run = r, 0
	}
}

func (s *survey) weigh(legacy byte, previous rune, following string, run int) {
	const lower, upper = "abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	inWord := strings.ContainsAny(following, lower) || strings.ContainsRune(lower, previous) && !strings.ContainsAny(following, upper)
	switch {
	case run > 2:
		s.unlikely += 3
	case legacy >= 0xC0:
		s.likely++
	case inWord:
		s.unlikely++
	// A symbol between capitals is another code page's capital, unless it is one that names do hold: quotes, dashes, a hard space, Š, Ž.
	case strings.ContainsRune(upper, previous) && strings.ContainsAny(following, upper) && strings.IndexByte("\x91\x92\xb4\xa0\x96\x97\x8a\x8e", legacy) < 0:
		s.unlikely += 2
	}
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// lineEnds turns CR LF and a lone CR into LF.
type lineEnds struct{ afterCR bool }

func (l *lineEnds) Reset() { l.afterCR = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for i, b := range src {
		if written == len(dst) {
			return written, i, transform.ErrShortDst
		}
		skip := b == '\n' && l.afterCR
		if l.afterCR = b == '\r'; l.afterCR {
			b = '\n'
		}
		if !skip {
			dst[written] = b
			written++
		}
	}
	return written, len(src), nil
}
