package sheet_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

const (
	sharedText = `<si><t>Email</t></si><si><r><t>José </t></r><r><t>N_x00FA_ñez</t></r><rPh><t>sound</t></rPh></si>`
	people     = `<row r="1"><c t="inlineStr"><is><t>Clientes</t></is></c></row>` +
		`<row r="3"><c r="B3" t="s"><v>0</v></c><c t="str"><v>nombre</v></c><c t="str"><v>roles</v></c></row>` +
		`<row r="4"><c r="B4" t="str"><f>A1</f><v>a@x.pe</v></c><c t="s"><v>1</v></c><c t="str"><v>A,B</v></c></row><row r="5"/>` +
		`<row r="9"><c r="B9" t="str"><v>b@x.pe</v></c><c r="D9" t="str"><v>C</v></c></row>`
)

// workbook packs shared strings and the rows of each sheet. Its style 1 pads numbers to eight digits.
func workbook(shared string, sheets ...string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	add := func(name, content string) {
		part, _ := archive.Create("xl/" + name)
		_, _ = io.WriteString(part, content)
	}
	entries, relations := "", `<Relationship Type="/sharedStrings" Target="text.xml"/><Relationship Type="/styles" Target="/xl/styles.xml"/>`
	for i, rows := range sheets {
		entries += fmt.Sprintf(`<sheet name="Hoja %d" r:id="r%[1]d"/>`, i+1)
		relations += fmt.Sprintf(`<Relationship Id="r%d" Type="/worksheet" Target="%[1]d.xml"/>`, i+1)
		add(fmt.Sprint(i+1, ".xml"), "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	}
	add("workbook.xml", "<workbook><sheets>"+entries+"</sheets></workbook>")
	add("_rels/workbook.xml.rels", "<Relationships>"+relations+"</Relationships>")
	add("text.xml", "<sst>"+shared+"</sst>")
	add("styles.xml", `<s><numFmts><numFmt numFmtId="164" formatCode="00000000"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs></s>`)
	_ = archive.Close()
	return packed.String()
}

func TestACellIsReadAsItIsShown(t *testing.T) {
	for cell, want := range map[string]string{
		`<c><v>9.0000007E8</v></c>`:           "900000070//",
		`<c s="1"><v>4500070</v></c>`:         "04500070//",
		`<c><v>12345678901234567</v></c>`:     "1.23456789012346E+16//",
		`<c t="b"><v>0</v></c>`:               "false//",
		`<c><f>A1</f></c>`:                    "#VALUE!//",
		`<c t="s"><v>2</v></c>`:               `the workbook is damaged in "sharedStrings"`,
		`<c r="ZZZZ2" t="str"><v>far</v></c>`: "line 2: the row has more than 64 KiB or 16384 columns",
	} {
		if got := read(workbook(sharedText, `<row><c t="s"><v>0</v></c></row><row>`+cell+`</row>`), detect); got[0] != want {
			t.Errorf("%s: got %q", cell, got)
		}
	}
}

func TestAWorkbookThatUnpacksTooFarIsRefused(t *testing.T) {
	if got := read(workbook(strings.Repeat("<si/>", 4<<20), people), detect); !strings.Contains(got[0], "unpacks to more than the limit") {
		t.Errorf("got %q", got)
	}
}

// FuzzWorkbook packs its input, since hardly a change to a zip file gets past its checksums.
func FuzzWorkbook(f *testing.F) {
	f.Add(sharedText, people)
	f.Fuzz(func(t *testing.T, shared, rows string) { readsInOrder(t, workbook(shared, rows)) })
}
