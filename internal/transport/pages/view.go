package pages

import (
	"bytes"
	"html/template"
	"io/fs"
	"maps"
	"net/http"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

// View is a page's template, whose .Data is a T. Beside .Data it has all of Frame.
//
// Its files define "title" and "main", which go in a centred card. A wider page defines
// "body" in place of "main", and may add to "head". Text is written {{t "Hola" "Hello"}}.
// templates/parts.html has the parts that every view can use.
type View[T any] struct {
	spanish, english func() (*template.Template, error)
}

// NewView names a view's files. They are parsed at its first use, so a command that shows no page pays nothing.
func NewView[T any](from fs.FS, patterns ...string) View[T] {
	return NewViewWith[T](nil, from, patterns...)
}

// NewViewWith is NewView with more template functions, made for each language.
func NewViewWith[T any](more func(i18n.Lang) template.FuncMap, from fs.FS, patterns ...string) View[T] {
	parse := func(lang i18n.Lang) func() (*template.Template, error) {
		return sync.OnceValues(func() (*template.Template, error) {
			set := template.New("").Funcs(functions(lang))
			if more != nil {
				set.Funcs(more(lang))
			}
			if _, err := set.ParseFS(files, "templates/layout.html", "templates/parts.html", "templates/icons.html"); err != nil {
				return nil, err
			}
			return set.ParseFS(from, patterns...)
		})
	}
	return View[T]{spanish: parse(i18n.Spanish), english: parse(i18n.English)}
}

// Show answers with the page.
func (v View[T]) Show(p *Page, data T) error { return v.send(p, http.StatusOK, p.frame(), data) }

// blank shows a page that needs no data.
func (v View[T]) blank(p *Page) error {
	var nothing T
	return v.Show(p, nothing)
}

// Refuse answers with the page again, with err's status, its details next to
// their fields, and what was typed (passwords aside) still in place.
func (v View[T]) Refuse(p *Page, err error, data T) error {
	frame := p.frame()
	frame.Problem = request.Explain(p.Context(), err)
	maps.Copy(p.Gin.Writer.Header(), frame.Problem.GetHeaders())
	return v.send(p, frame.Problem.GetStatus(), frame, data)
}

// Section is a rendered part of a page.
type Section = template.HTML

// Section renders the view's "section" template, for another page to include.
func (v View[T]) Section(p *Page, data T) (Section, error) {
	rendered, err := v.render("section", p.frame(), data)
	return Section(rendered), err //nolint:gosec // html/template made it
}

func (v View[T]) send(p *Page, status int, frame *Frame, data T) error {
	frame.Notice = p.takeNotice()
	rendered, err := v.render("layout", frame, data)
	if err != nil {
		return err
	}
	p.Gin.Header("Content-Security-Policy", p.contentPolicy())
	p.Gin.Header("Content-Language", frame.Lang.Code())
	p.Gin.Data(status, "text/html; charset=utf-8", p.underBasePath(rendered))
	return nil
}

func (v View[T]) render(name string, frame *Frame, data T) ([]byte, error) {
	parsed := v.spanish
	if frame.Lang == i18n.English {
		parsed = v.english
	}
	set, err := parsed()
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = set.ExecuteTemplate(&out, name, struct {
		*Frame
		Data T
	}{frame, data})
	return out.Bytes(), err
}

func translator(lang i18n.Lang) func(spanish, english string, values ...string) string {
	return func(spanish, english string, values ...string) string {
		return i18n.T(spanish, english).With(values...).In(lang)
	}
}

func functions(lang i18n.Lang) template.FuncMap {
	return template.FuncMap{
		"t":    translator(lang),
		"text": func(text i18n.Text) string { return text.In(lang) },
		"utc":  func(at time.Time) time.Time { return at.UTC() },

		"optional":  func(in Input) Input { in.Optional = true; return in },
		"autofocus": func(in Input) Input { in.Autofocus = in.Autofocus || !in.yields; return in },
		"hint":      func(hint string, in Input) Input { in.Hint = hint; return in },
		"id":        func(id string, in Input) Input { in.ID = id; return in },
		"value":     func(value string, in Input) Input { return in.orValue(value) },
	}
}
