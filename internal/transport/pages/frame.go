package pages

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/brand"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Frame is what every template is told, beside its own data.
type Frame struct {
	// Brand is the name that the page carries, and Look the rest of its tenant's brand.
	Brand string
	Look  brand.Brand
	Lang  i18n.Lang
	Path  string
	// Identity is set on a private page.
	Identity session.Identity
	Notice   *Notice
	// Problem is why the request was refused, or nil.
	Problem *request.Problem

	page    *Page
	focused bool
}

func (p *Page) frame() *Frame {
	look := p.brand()
	return &Frame{
		Brand: cmp.Or(look.Name, p.Site.Config.Name), Look: look, Lang: p.Actor().Lang, Path: p.Gin.Request.URL.Path, Identity: p.Identity, page: p,
	}
}

// CSRF is the token that {{template "csrf" $}} puts in a form.
func (f *Frame) CSRF() string { return f.page.csrfToken() }

// Asset is the address of a file that Site.AddAssets serves.
func (f *Frame) Asset(name string) (string, error) {
	address, found := f.page.Site.assets[name]
	if !found {
		return "", fmt.Errorf("there is no asset %s", name)
	}
	return address, nil
}

// Onward is a path that carries the request's destination and tenant along.
func (f *Frame) Onward(path string) string { return f.page.onward(path) }

func (p *Page) onward(path string) string {
	return Detour(path, p.Next(), p.tenantCode(), p.again())
}

// Unplaced is what is wrong with things that the form has no field for.
func (f *Frame) Unplaced() []request.FieldProblem {
	return slices.DeleteFunc(slices.Clone(f.Problem.Details), func(detail request.FieldProblem) bool {
		return f.hasField(detail) || detail.Message == f.Problem.Message
	})
}

func (f *Frame) hasField(detail request.FieldProblem) bool {
	return f.page.Gin.Request.PostForm.Has(detail.Field)
}

// Posted is what was sent in a field of the form.
func (f *Frame) Posted(name string) string { return f.page.Form(name) }

// Errors is what is wrong with a field.
func (f *Frame) Errors(name string) []string {
	if f.Problem == nil {
		return nil
	}
	var messages []string
	for _, detail := range f.Problem.Details {
		if detail.Field == name {
			messages = append(messages, detail.Message)
		}
	}
	return messages
}

// Input describes a form's field to the "field" template:
//
//	{{template "field" .Input "email" (t "Correo" "Email") "email" "username" | autofocus}}
//
// It is required unless piped through optional. There are also hint TEXT, value TEXT and id ID.
type Input struct {
	ID, Name, Label, Type, Autocomplete string
	Value, Hint                         string
	Optional, Autofocus                 bool
	Errors                              []string

	posted bool
	// yields is true of a field that leaves the focus to a later one, which is wrong.
	yields bool
}

// Input returns a field with its errors and, unless it is a password or a code, what was posted in it.
// In a refused form, the first field that is wrong takes the focus.
func (f *Frame) Input(name, label, kind, autocomplete string) Input {
	in := Input{ID: name, Name: name, Label: label, Type: kind, Autocomplete: autocomplete, Errors: f.Errors(name)}
	if f.Problem != nil && !f.focused && slices.ContainsFunc(f.Problem.Details, f.hasField) {
		in.Autofocus, f.focused = in.Errors != nil, in.Errors != nil
		in.yields = true
	}
	if kind != "password" && autocomplete != "one-time-code" {
		in.Value, in.posted = f.Posted(name), f.page.Gin.Request.PostForm.Has(name)
	}
	return in
}

func (in Input) orValue(value string) Input {
	if !in.posted {
		in.Value = value
	}
	return in
}
