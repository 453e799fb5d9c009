package sheet_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

// score takes a header to be any that has an email.
func score(keys []string) (known int) {
	if !slices.Contains(keys, "email") && !slices.Contains(keys, "correoelectronico") {
		return 0
	}
	return len(slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return column(key) < 0 }))
}

func column(key string) int {
	return slices.Index([]string{"email", "nombre", "roles"}, strings.Replace(key, "correoelectronico", "email", 1))
}

func open(content string, options sheet.Options) (*sheet.Reader, error) {
	options.Score = score
	return sheet.Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), options)
}

// read returns each row as its values or its line and problem, and last the error that ended the file.
func read(content string, options sheet.Options) (rows []string) {
	reader, err := open(content, options)
	if err == nil {
		defer reader.Close()
	}
	for err == nil {
		var record sheet.Record
		if record, err = reader.Next(); record.Problem != "" {
			rows = append(rows, fmt.Sprintf("row %d: %s", record.Line, record.Problem))
		} else if err == nil {
			values := make([]string, 3)
			for _, field := range record.Fields {
				if i := column(field.Key); i >= 0 {
					values[i] = field.Value
				}
			}
			rows = append(rows, strings.Join(values, "/"))
		}
	}
	if !errors.Is(err, io.EOF) {
		rows = append(rows, err.Error())
	}
	return rows
}

var detect sheet.Options

func encode(to encoding.Encoding, content string) string {
	encoded, _ := to.NewEncoder().String(content)
	return encoded
}

const (
	clean  = "email,nombre,roles\na@x.pe,José Núñez,\"A,B\"\nb@x.pe,,C\n"
	lines  = `{"email":"a@x.pe","nombre":"José Núñez","roles":"A,B"}` + "\n" + `{"Email":" b@x.pe","nombre":null,"roles":"C","more":{}}`
	pgDump = `--
\restrict abc
SET client_encoding = 'UTF8';
CREATE FUNCTION f() RETURNS void AS $$ INSERT INTO users (email) VALUES ('body@x.pe'); $$;
COPY auth.identities (email) FROM stdin;
other@x.pe'
\.
COPY auth.users (email, nombre, roles) FROM stdin;
a@x.pe	José Núñez	A,B
b@x.pe	\N	C
\.
`
	mysqlDump = "/*!40101 SET NAMES utf8 */;\nCREATE TABLE `admin_user` (`email` text);\nINSERT INTO `admin_user` VALUES ('staff@x.pe');\n" +
		"CREATE TABLE `ps_customer` (\n`id` int(10), `email` varchar(9) DEFAULT ',', `nombre` text, `roles` text, PRIMARY KEY (`id`));\n" +
		"INSERT INTO `ps_customer` VALUES (1,'a@x.pe','José Núñez','A,B'),(2,'b@x.pe',NULL,'C');\nINSERT INTO `log` VALUES ('it\\'s; INSERT');"
	want = "a@x.pe/José Núñez/A,B b@x.pe//C"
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
		"JSON array":        "[" + strings.Replace(lines, "\n", ",", 1) + "]",
		"JSON in a wrapper": `{"realm":"x","roles":{"users":[1]},"users" : [` + strings.Replace(lines, "\n", ",\n", 1) + `],"clients":[{}]}`,
		"JSON, indented":    strings.NewReplacer("{\"", "{\n \"", ",\"", ",\n \"").Replace(lines),
		"phpMyAdmin's JSON": `[{"type":"header","version":"5"},{"type":"table","name":"t","data":[` + strings.Replace(lines, "\n", ",", 1) + "]}]",
		"pg_dump":           pgDump,
		"mysqldump":         mysqlDump,
		"SQL Server's script": "USE [shop]\nGO\nINSERT [dbo].[Users] ([Email], [Nombre], [Roles]) VALUES (N'a@x.pe', N'José Núñez', CAST(N'A,B' AS nvarchar(9)))\nGO\n" +
			"INSERT [dbo].[Users] ([Email], [Nombre], [Roles]) VALUES (N'b@x.pe', NULL, N'C')\n",
		"workbook":          workbook(sharedText, people),
		"JSON from Windows": encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\r\n"+strings.ReplaceAll(lines, "\n", "\r\n\r\n")),
	} {
		if got := strings.Join(read(content, detect), " "); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestOtherCodePagesMustBeNamed(t *testing.T) {
	for name, page := range map[string]encoding.Encoding{"macintosh": charmap.Macintosh, "cp850": charmap.CodePage850} {
		if got := read(encode(page, clean), detect); !strings.HasPrefix(got[0], "line 2: the text is not UTF-8") {
			t.Errorf("%s, unnamed: got %q", name, got)
		}
		if got := strings.Join(read(encode(page, clean), sheet.Options{Encoding: name}), " "); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestProblemsNameTheLineAndTheCause(t *testing.T) {
	for content, want := range map[string]string{
		"":                                "the file is empty",
		"PK\x03\x04":                      "damaged or cut short",
		"\xd0\xcf\x11\xe0":                ".xls workbook",
		`[{"email":"a"},{"email":`:        "a// line 1, record 2: the file ends in the middle",
		"[\n{\"email\":\"a\"},\n{email}]": "a// line 3, record 2: the JSON is malformed",
		`[{"accounts":[],"email":"a"}]`:   "both an email and a list of people",
		`[{"email":"` + strings.Repeat("a", 1e6) + `"},{"email":"b"}]`: "it is longer than 256 KiB b//",
		pgDump[:len(pgDump)-3]:                        "the file ends in the middle of the table",
		mysqlDump[:len(mysqlDump)-50]:                 "line 5: the file ends in the middle",
		"INSERT INTO users (email) VALUES ('a','b');": "it has 2 values and the table 1 columns",
		"INSERT INTO users VALUES ('a');":             "whose columns it names",
		"a@x.pe,Ana\n":                                "line 1: there is no header",
		"title\nemail\na@x.pe,Ana\nb@x.pe":            "row 3: it has 2 cells and the header 1; a value that holds ',' must be in quotes b@x.pe//",
		"email\na@x.pe\nemail,nombre\nb@x.pe,Eva":     "line 3: this header differs from the one on line 1",
		"email,nombre\na@x.pe,Ruiz, Jr\nb@x.pe,Eva,":  "row 3: it has 3 cells",
		"email,\"Fecha de\nalta\"\na@x.pe,ayer":       "a@x.pe//",
		"email,nombre\na@x.pe,MU\x84OZ":               "line 2: the text is not UTF-8",
		"email\n\"a\"b\nb@x.pe":                       "row 2: a quote is out of place",
		"email\n\"a@x.pe\nb@x.pe\n":                   "line 2: a quote opens here",
		"{\"email\":\"a\n{\"email\":\"b\"}":           "row 1: it is not one whole JSON object; each must be on a line of its own b//",
		`{"email":12345678901234567890}`:              "12345678901234567890//",
		"email\n" + strings.Repeat("a", 1e6):          "line 2: the row is longer",
		`{"a":"` + strings.Repeat("a", 17<<20):        "a value is longer than 16 MiB",
	} {
		if got := strings.Join(read(content, detect), " "); !strings.Contains(got, want) {
			t.Errorf("%.40q: got %.200q, want %q", content, got, want)
		}
	}
}

func TestAnotherTableCanBeChosen(t *testing.T) {
	book := workbook(sharedText, `<row><c t="str"><v>email</v></c></row><row><c t="str"><v>staff@x.pe</v></c></row>`, people)
	realms := `[{"realm":"master","users":[{"email":"root"}]},{"realm":"a","users":[{"email":"a"}]},{"realm":"b","users":[{"email":"b"}]}]`
	for _, each := range []struct{ content, table, want string }{
		{realms, "", "a//"}, {realms, "b", "b//"}, {`{"realm":"a","users":[{"email":"1"}]}{"realm":"a","users":[{"email":"2"}]}`, "", "1// 2//"},
		{mysqlDump, "admin_user", "staff@x.pe//"}, {pgDump, "users", want}, {book, "hoja 2", want}, {book, "", "staff@x.pe//"},
		{book, "x", `the file has no sheet or table called "x" with rows and a column for the email`},
	} {
		if got := strings.Join(read(each.content, sheet.Options{Table: each.table}), " "); got != each.want {
			t.Errorf("%q: got %q", each.table, got)
		}
	}
	for content, unread := range map[string]string{mysqlDump: "[admin_user]", book: "[Hoja 2]"} {
		if reader, err := open(content, detect); err != nil || fmt.Sprint(reader.Unread) != unread {
			t.Errorf("%s is not told of: %v", unread, err)
		} else {
			reader.Close()
		}
	}
}

func TestOfADatabasesTablesThatOfItsPeopleIsRead(t *testing.T) {
	// Each table has one row, whose email is the table's name.
	layouts := map[string]func(tables []string) string{
		"phpMyAdmin's JSON": func(tables []string) string {
			content := `[{"type":"header","version":"5"}`
			for _, table := range tables {
				content += fmt.Sprintf(`,{"type":"table","name":%q,"data":[{"email":%[1]q}]}`, table)
			}
			return content + "]"
		},
		"a dump": func(tables []string) (content string) {
			for _, table := range tables {
				content += fmt.Sprintf("INSERT INTO %s (email) VALUES ('%[1]s');\n", table)
			}
			return content
		},
	}
	expect := func(layout, tables, want string) {
		t.Helper()
		reader, err := open(layouts[layout](strings.Fields(tables)), detect)
		if err != nil {
			t.Fatalf("%s of %s: %v", layout, tables, err)
		}
		defer reader.Close()
		var got []string
		for record, err := reader.Next(); err == nil; record, err = reader.Next() {
			got = append(got, record.Fields[0].Value)
		}
		if told := fmt.Sprint(got, reader.Unread); told != want {
			t.Errorf("%s of %s: read and left %s, want %s", layout, tables, told, want)
		}
	}
	for layout := range layouts {
		expect(layout, "wp_comments wp_users wp_woocommerce_log", "[wp_users] []")
		expect(layout, "admin_user customer_entity", "[customer_entity] [admin_user]")
		expect(layout, "account_emailaddress shop_historicaluser shop_user", "[shop_user] [shop_historicaluser]")
	}
	expect("phpMyAdmin's JSON", "members partners", "[members] [partners]")
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{clean, lines, `{"users":[{"email":"a"},{"a":[1]}]}`, pgDump, mysqlDump} {
		f.Add(seed)
	}
	f.Fuzz(readsInOrder)
}

func readsInOrder(t *testing.T, content string) {
	reader, err := open(content, detect)
	if err == nil {
		defer reader.Close()
	}
	for previous := (sheet.Place{}); err == nil; {
		var record sheet.Record
		if record, err = reader.Next(); err == nil && (record.Line < max(previous.Line, 1) || record.Place == previous) {
			t.Fatalf("%s after %s", record.Place, previous)
		}
		previous = record.Place
	}
}
