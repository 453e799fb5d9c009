package sheet

import (
	"encoding/xml"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// maxToken bounds one tag or one text. A cell holds at most 32,767 characters.
const maxToken = 1 << 20

// xmlPart streams a part of a workbook, and keeps nothing of the elements around the current one.
type xmlPart struct {
	name    string
	file    io.Closer
	input   *budgeted
	decoder *xml.Decoder
}

func (w *workbook) stream(name string) (*xmlPart, error) {
	file, err := w.archive.Open(name)
	if err != nil {
		return nil, damaged(name)
	}
	input := &budgeted{Reader: file}
	return &xmlPart{name: name, file: file, input: input, decoder: xml.NewDecoder(input)}, nil
}

func (p *xmlPart) close() { _ = p.file.Close() }

func (p *xmlPart) token() (xml.Token, error) {
	p.input.left = maxToken
	token, err := p.decoder.RawToken()
	if err != nil {
		return nil, damaged(p.name)
	}
	return token, nil
}

// find returns the next element of a name, or io.EOF at the end of its parent.
func (p *xmlPart) find(name, parent string) (xml.StartElement, error) {
	for {
		token, err := p.token()
		if start, ok := token.(xml.StartElement); err != nil || ok && start.Name.Local == name {
			return start, err
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == parent {
			return xml.StartElement{}, io.EOF
		}
	}
}

// escapedCharacter is how a workbook writes what XML cannot hold.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// text joins the values and the runs of text up to the end of an element, without their phonetic readings.
func (p *xmlPart) text(element string) (value string, hasFormula bool, err error) {
	var joined strings.Builder
	for inText, phonetic := false, false; ; {
		token, err := p.token()
		switch token := token.(type) {
		case nil:
			return "", false, err
		case xml.StartElement:
			name := token.Name.Local
			inText, phonetic, hasFormula = name == "v" || name == "t", phonetic || name == "rPh", hasFormula || name == "f"
		case xml.CharData:
			if inText && !phonetic && joined.Len() <= maxRow {
				joined.Write(token)
			}
		case xml.EndElement:
			if inText, phonetic = false, phonetic && token.Name.Local != "rPh"; token.Name.Local == element {
				return unescape(joined.String()), hasFormula, nil
			}
		}
	}
}

func unescape(value string) string {
	if !strings.Contains(value, "_x") {
		return value
	}
	return escapedCharacter.ReplaceAllStringFunc(value, func(escaped string) string {
		code, _ := strconv.ParseUint(escaped[2:6], 16, 16)
		return string(rune(code))
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, each := range element.Attr {
		if each.Name.Local == name {
			return each.Value
		}
	}
	return ""
}
