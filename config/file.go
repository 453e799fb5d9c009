package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// document is the settings that one source gives, by their canonical names.
//
// Files are read here and then handed to Viper, because its own readers change
// secrets (they expand $NAME and take 0123 for a number) and know no line numbers.
type document struct {
	path     string
	entries  map[string]entry
	webhooks []listedWebhook
	problems []error
}

func (doc *document) add(name, value, where string) {
	key := canonical(name)
	if _, known := define(key); !known {
		doc.problems = append(doc.problems, unknownSetting(name, where))
		return
	}
	if earlier, repeated := doc.entries[key]; repeated {
		doc.complain(key + " (" + where + "): is already set (" + earlier.where + "); keep one")
		return
	}
	if doc.entries == nil {
		doc.entries = map[string]entry{}
	}
	doc.entries[key] = entry{value: strings.TrimSpace(value), where: where}
}

func (doc *document) complain(problem string) {
	doc.problems = append(doc.problems, errors.New(problem))
}

func (doc *document) at(line int) string { return fmt.Sprintf("%s:%d", doc.path, line) }

var (
	namePattern = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)
	// dotenvStart matches a file whose first line that is not a comment is an assignment.
	dotenvStart = regexp.MustCompile(`^(?:\s|#.*\n)*(?:export\s+)?[\w.-]+[ \t]*=`)
)

func (doc *document) read(path string) error {
	doc.path = path
	content, err := readText(path)
	if err != nil {
		return err
	}
	if strings.EqualFold(filepath.Ext(path), ".env") || dotenvStart.MatchString(content) {
		doc.readDotenv(content)
		return nil
	}
	return doc.readYAML(content)
}

const maxFileSize = 1 << 20

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// readText reads a file as editors and shells save it: UTF-8, or UTF-16 with a
// byte-order mark, and any line ending. Its errors leave out the path.
func readText(path string) (string, error) {
	raw, err := readBounded(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return "", fmt.Errorf("cannot be read: %w", err)
	}
	if len(raw) > maxFileSize {
		return "", errors.New("is larger than 1 MiB")
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), raw)
	if err != nil || bytes.ContainsRune(decoded, 0) {
		return "", errors.New("is not UTF-8 text; save it as UTF-8")
	}
	content := lineEnds.Replace(string(decoded))
	// Guessing a code page could change a secret.
	if at := strings.IndexRune(content, utf8.RuneError); at >= 0 {
		return "", fmt.Errorf("is not UTF-8 at line %d; save it as UTF-8", strings.Count(content[:at], "\n")+1)
	}
	return content, nil
}

func readBounded(path string) ([]byte, error) {
	file, err := os.Open(path) //nolint:gosec // the operator names the file
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, maxFileSize+1))
}

// readSecretFile refuses an empty file, which would otherwise read as "use the default".
func readSecretFile(path string) (string, error) {
	content, err := readText(path)
	if content = strings.TrimSpace(content); err == nil && content == "" {
		err = errors.New("is empty")
	}
	return content, err
}

// errHashInSecret answers a # that starts a comment but looks like part of a secret.
var errHashInSecret = errors.New("has a # that would start a comment; put the value in single quotes, or a space after the #")

func cutsSecret(name, comment string) bool {
	d, _ := define(canonical(name))
	return d.secrecy != public && len(comment) > 1 && comment[1] != ' '
}

// errCurlyQuote answers what a word processor makes of quotes, which would become part of the value.
var errCurlyQuote = errors.New("starts with a curly quote; use straight ones")

func curlyQuoted(value string) bool { return strings.IndexAny(value, "“‘") == 0 }
