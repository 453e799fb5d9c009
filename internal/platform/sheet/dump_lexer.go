package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// token is a word, a sign, or what stood between quotes. Its text is cut at maxRow.
type token struct {
	text   string
	quoted bool
}

func (t token) is(words ...string) bool {
	return !t.quoted && slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, t.text) })
}

// lexer splits the SQL of PostgreSQL, MySQL, SQLite and SQL Server. Its line counts the line ends that it has read.
type lexer struct {
	lineReader
	// backslashes escape in MySQL, which its backticks give away.
	backslashes bool
}

var (
	dollarQuote  = regexp.MustCompile(`\A\$[A-Za-z_]*\$`)
	mysqlEscapes = map[byte]byte{'0': 0, 'b': '\b', 'n': '\n', 'r': '\r', 't': '\t', 'Z': '\x1a'}
)

func (l *lexer) read() (byte, error) {
	b, err := l.input.ReadByte()
	if b == '\n' {
		l.line++
	}
	return b, err
}

func (l *lexer) peekIs(prefix string) bool {
	ahead, _ := l.input.Peek(len(prefix))
	return string(ahead) == prefix
}

func (l *lexer) peekFits(fits func(byte) bool) bool {
	ahead, _ := l.input.Peek(1)
	return len(ahead) == 1 && fits(ahead[0])
}

func (l *lexer) skipLine() error {
	for {
		if _, err := l.input.ReadSlice('\n'); !errors.Is(err, bufio.ErrBufferFull) {
			l.line++
			return err
		}
	}
}

// skipEnclosed passes over an opening of some length, and all up to the end of the closing.
func (l *lexer) skipEnclosed(opening int, closing string) (err error) {
	_, err = l.input.Discard(opening)
	for err == nil && !l.peekIs(closing) {
		_, err = l.read()
	}
	if err == nil {
		_, err = l.input.Discard(len(closing))
	}
	return err
}

func (l *lexer) skipSpace() {
	for l.peekFits(func(b byte) bool { return b <= ' ' }) {
		_, _ = l.read()
	}
}

func inWord(b byte) bool {
	return b >= 0x80 || b == '_' || b >= '0' && b <= '9' || b|0x20 >= 'a' && b|0x20 <= 'z'
}

// token passes over comments, and over the bodies of PostgreSQL's functions, whose statements are not the dump's.
func (l *lexer) token() (token, error) {
	for {
		l.skipSpace()
		var err error
		switch ahead, _ := l.input.Peek(64); {
		case l.peekIs("--"):
			err = l.skipLine()
		case l.peekIs("/*"):
			err = l.skipEnclosed(2, "*/")
		case l.peekIs("$") && dollarQuote.Match(ahead):
			tag := string(dollarQuote.Find(ahead))
			err = l.skipEnclosed(len(tag), tag)
		default:
			return l.significant()
		}
		if err != nil {
			return token{}, err
		}
	}
}

func (l *lexer) significant() (token, error) {
	first, err := l.read()
	switch {
	case err != nil:
		return token{}, err
	case first == '\'' || first == '"' || first == '`':
		l.backslashes = l.backslashes || first == '`'
		return l.quoted(first)
	case first == '[' && l.peekFits(inWord):
		return l.quoted(']')
	}
	word := []byte{first}
	for inWord(first) && len(word) < maxRow && l.peekFits(inWord) {
		b, _ := l.read()
		word = append(word, b)
	}
	return token{text: string(word)}, nil
}

func (l *lexer) quoted(closing byte) (token, error) {
	var content []byte
	for opened := l.line + 1; ; {
		b, err := l.read()
		switch {
		case b == closing && !l.peekIs(string(closing)):
			return token{text: string(content), quoted: true}, nil
		case b == closing:
			b, err = l.read()
		case b == '\\' && l.backslashes:
			b, err = l.read()
			if meant, special := mysqlEscapes[b]; special {
				b = meant
			}
		}
		if errors.Is(err, io.EOF) {
			return token{}, fmt.Errorf("line %d: a quote opens here and is not closed; was the file cut short?", opened)
		} else if err != nil {
			return token{}, err
		}
		if len(content) < maxRow {
			content = append(content, b)
		}
	}
}

// list reads the items between an opening parenthesis, which has been read, and the one that closes it.
func (l *lexer) list() (items [][]token, err error) {
	var item []token
	for depth, size, opened := 0, 0, l.line+1; ; {
		next, err := l.token()
		switch {
		case err != nil:
			return nil, err
		case depth == 0 && next.is(")"):
			return append(items, item), nil
		case depth == 0 && next.is(","):
			items, item = append(items, item), nil
		default:
			item = append(item, next)
		}
		if next.is("(") {
			depth++
		} else if next.is(")") {
			depth--
		}
		if size += len(next.text) + 1; size > maxObject {
			return nil, tooLong(opened)
		}
	}
}
