package sheet_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

var columns = []sheet.Column{{Name: "email", Aliases: []string{"correo electrónico"}}, {Name: "nombre"}, {Name: "roles", List: true}}

// read returns each row as its values or its line and problem, and last the error that ended the file.
func read(content, named string) (rows []string) {
	reader, err := sheet.Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), named, columns)
	for err == nil {
		var row sheet.Row
		if row, err = reader.Next(); row.Problem != "" {
			rows = append(rows, fmt.Sprintf("row %d: %s", row.Line, row.Problem))
		} else if err == nil {
			rows = append(rows, strings.Join(row.Values, "/"))
		}
	}
	if !errors.Is(err, io.EOF) {
		rows = append(rows, err.Error())
	}
	return rows
}

func encode(to encoding.Encoding, content string) string {
	encoded, _ := to.NewEncoder().String(content)
	return encoded
}

const (
	clean = "email,nombre,roles\na@x.pe,José Núñez,\"A,B\"\nb@x.pe,,C\n"
	lines = `{"email":"a@x.pe","nombre":"José Núñez","roles":["A","B"]}` + "\n" + `{"Email":" b@x.pe","nombre":null,"roles":"C","more":{}}`
	want  = "a@x.pe/José Núñez/A,B b@x.pe//C"
)

func TestEverySpellingOfAFileReadsAlike(t *testing.T) {
	tabs := "email\tnombre\troles\r\na@x.pe\tJosé Núñez\tA,B\r\nb@x.pe\t\tC\r\n"
	for name, content := range map[string]string{
		"clean":             clean,
		"byte-order mark":   "\ufeff" + clean,
		"UTF-16 with tabs":  encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tabs),
		"UTF-16, no mark":   encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16BE, no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":            encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":      encode(charmap.Windows1252, clean),
		"CR alone":          strings.ReplaceAll(clean, "\n", "\r"),
		"semicolons":        "sep=;\nemail;nombre;roles;;\na@x.pe;José Núñez;A,B;;\n;;;;\nb@x.pe;;C\n\x1a",
		"titles":            "Email\nClientes \"2026\", lista\n\n" + clean + "\n,,\n",
		"header spelling":   " NOMBRE , Correo Electronico ,notas,Roles\nJosé Núñez\u00a0, a@x.pe ,\"two\nlines\", \"A,B\"\n,b@x.pe,,C",
		"joined files":      "email,nombre,roles\na@x.pe,José Núñez,\"A,B\"\n\ufeffemail,nombre,roles\nb@x.pe,,C\n",
		"JSON Lines":        lines,
		"JSON from Windows": encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\r\n"+strings.ReplaceAll(lines, "\n", "\r\n\r\n")),
	} {
		if got := strings.Join(read(content, ""), " "); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestOtherCodePagesMustBeNamed(t *testing.T) {
	for name, page := range map[string]encoding.Encoding{"macintosh": charmap.Macintosh, "cp850": charmap.CodePage850} {
		if got := read(encode(page, clean), ""); !strings.HasPrefix(got[0], "line 2: the text is not UTF-8") {
			t.Errorf("%s, unnamed: got %q", name, got)
		}
		if got := strings.Join(read(encode(page, clean), name), " "); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestProblemsNameTheLineAndTheCause(t *testing.T) {
	for content, want := range map[string]string{
		"":                                 "the file is empty",
		"PK\x03\x04":                       "save the sheet as CSV",
		"a@x.pe,Ana\n":                     "line 1: there is no header",
		"title\nemail,E-mail\n":            `line 2: the columns "email" and "E-mail"`,
		"title\nemail\na@x.pe,Ana\nb@x.pe": "row 3: it has 2 cells and the header 1; a value that holds ',' must be in quotes b@x.pe//",
		"email\na@x.pe\nemail,nombre\nb@x.pe,Eva":    "line 3: this header differs from the one on line 1",
		"email,nombre\na@x.pe,Ruiz, Jr\nb@x.pe,Eva,": "row 3: it has 3 cells",
		"email,\"Fecha de\nalta\"\na@x.pe,ayer":      "a@x.pe//",
		"email,nombre\na@x.pe,MU\x84OZ":              "line 2: the text is not UTF-8",
		"email,x\n,note\n":                           "row 2: email: Is required",
		"email\n\"a\"b\nb@x.pe":                      "row 2: a quote is out of place",
		"email\n\"a@x.pe\nb@x.pe\n":                  "line 2: a quote opens here",
		`[{"email":"a@x.pe"}]`:                       "line 1: this is one JSON array",
		"{\"email\":\"a\n{\"email\":\"b\"}":          "row 1: it is not one whole JSON object; each must be on a line of its own b//",
		`{"email":"a","EMAIL":"b"}`:                  "row 1: email: Is given twice",
		`{"email":["a"]}`:                            "row 1: email: must be text",
		`{"other":1}`:                                "row 1: email: Is required",
		`{"email":12345678901234567890}`:             "12345678901234567890//",
		"email\n" + strings.Repeat("a", 1e6):         "line 2: the row is longer",
		`{"a":"` + strings.Repeat("a", 1e6):          "line 1: the row is longer",
	} {
		if got := strings.Join(read(content, ""), " "); !strings.Contains(got, want) {
			t.Errorf("%.40q: got %.200q, want %q", content, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add(lines)
	f.Fuzz(func(t *testing.T, content string) {
		reader, err := sheet.Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), "", columns)
		for previous := 0; err == nil; {
			var row sheet.Row
			if row, err = reader.Next(); err == nil && (row.Line <= previous || row.Line > reader.MaxRows) {
				t.Fatalf("line %d after line %d, of at most %d", row.Line, previous, reader.MaxRows)
			}
			previous = row.Line
		}
	})
}
