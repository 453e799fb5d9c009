package sheet

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

const (
	zipMagic = "PK\x03\x04"
	// A workbook may unpack to maxUnpacked, and past smallWorkbook to maxExpansion times its size. Real ones reach about 20.
	maxUnpacked   = 1 << 30
	smallWorkbook = 16 << 20
	maxExpansion  = 100
	// maxIndexPart bounds the parts that are read whole: the list of sheets, and the styles.
	maxIndexPart = 8 << 20
)

// workbook is an .xlsx file, whose sheets are streamed.
type workbook struct {
	archive *zip.Reader
	strings *sharedStrings
	// widths gives, by style, the digits to which a format such as 00000000 pads a number.
	widths []int
}

func (r *Reader) openWorkbook(file *io.SectionReader) error {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return errors.New("the file begins as a workbook, but is damaged or cut short")
	}
	// The archive's reader fails if a part is longer than it declares.
	room := uint64(min(maxUnpacked, max(smallWorkbook, maxExpansion*file.Size()))) //nolint:gosec // positive
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return fmt.Errorf("the workbook unpacks to more than the limit, which is %d GiB and %d times its own size; save it as CSV", maxUnpacked>>30, maxExpansion)
		}
		room -= part.UncompressedSize64
	}
	book := &workbook{archive: archive}
	sheets, err := book.index(r)
	if err != nil {
		return err
	}
	r.Encoding = "UTF-8"
	for _, sheet := range sheets {
		if !r.mayRead(sheet.Name) {
			continue
		}
		if err := r.considerSheet(book, sheet); err != nil {
			return err
		}
	}
	if r.next == nil && r.options.Table != "" {
		return r.noSuchTable()
	}
	if r.next == nil {
		return fmt.Errorf(`no visible sheet has a header with a column called "email" in its first %d rows`, maxPreamble)
	}
	return nil
}

type sheetEntry struct {
	Name     string `xml:"name,attr"`
	State    string `xml:"state,attr"`
	Relation string `xml:"id,attr"`
	part     string
}

// index loads what the sheets share, and lists those that are visible.
func (w *workbook) index(r *Reader) (visible []sheetEntry, err error) {
	var book struct {
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var relations struct {
		Items []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if !slices.ContainsFunc(w.archive.File, func(part *zip.File) bool { return part.Name == "xl/workbook.xml" }) {
		return nil, errors.New("the file is a zip archive but no .xlsx workbook; unzip it, or save the sheet as .xlsx or CSV")
	}
	if err := errors.Join(w.decode("xl/workbook.xml", &book), w.decode("xl/_rels/workbook.xml.rels", &relations)); err != nil {
		return nil, err
	}
	worksheets := map[string]string{}
	for _, relation := range relations.Items {
		part, absolute := strings.CutPrefix(relation.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch kind := path.Base(relation.Type); {
		case kind == "worksheet":
			worksheets[relation.ID] = part
		case kind == "styles" && w.widths == nil:
			err = w.loadStyles(part)
		case kind == "sharedStrings" && w.strings == nil:
			err = w.loadStrings(r, part)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, sheet := range book.Sheets {
		if sheet.part = worksheets[sheet.Relation]; sheet.part != "" && (sheet.State == "" || sheet.State == "visible") {
			visible = append(visible, sheet)
			delete(worksheets, sheet.Relation)
		}
	}
	return visible, nil
}

func damaged(part string) error { return fmt.Errorf("the workbook is damaged in %.80q", part) }

func (w *workbook) decode(name string, into any) error {
	part, err := w.archive.Open(name)
	if err != nil {
		return damaged(name)
	}
	defer part.Close()
	if xml.NewDecoder(io.LimitReader(part, maxIndexPart)).Decode(into) != nil {
		return damaged(name)
	}
	return nil
}

func (w *workbook) loadStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	if err := w.decode(part, &styles); err != nil {
		return err
	}
	padded := map[int]int{}
	for _, each := range styles.Formats {
		if strings.Trim(each.Code, "0") == "" && len(each.Code) <= 30 {
			padded[each.ID] = len(each.Code)
		}
	}
	w.widths = make([]int, len(styles.Cells))
	for i, style := range styles.Cells {
		w.widths[i] = padded[style.ID]
	}
	return nil
}
