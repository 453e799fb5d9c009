package pages

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"
)

// reference is an OpenAPI document, laid out for reading.
type reference struct {
	Info   *huma.Info
	Groups []*operationGroup
	// Error is the body of every error, which is shown once.
	Error []referenceField
}

type operationGroup struct {
	Name, ID   string
	Operations []operation
}

type operation struct {
	ID, Method, Path, Summary, Description string
	Bearer                                 bool
	Parameters                             []referenceField
	Body                                   *payload
	Responses                              []payload
}

// payload is a request's or a response's body.
type payload struct {
	Status, MediaTypes string
	Fields             []referenceField
}

var referenceView = NewView[reference](files, "templates/reference.html")

// firstGroups are what a newcomer needs first. The others follow by name.
var firstGroups = []string{"Registration", "Signing in", "Passwords"}

func showReference(document *huma.OpenAPI) Handler {
	laidOut := sync.OnceValue(func() reference { return layOut(document) })
	return func(p *Page) error { return referenceView.Show(p, laidOut()) }
}

func layOut(document *huma.OpenAPI) reference {
	page, groups := reference{Info: document.Info}, map[string]*operationGroup{}
	schemas := describer{document.Components.Schemas}
	for _, path := range slices.Sorted(maps.Keys(document.Paths)) {
		item := document.Paths[path]
		for _, each := range []*huma.Operation{item.Get, item.Head, item.Post, item.Put, item.Patch, item.Delete} {
			if each == nil {
				continue
			}
			name := cmp.Or(cmp.Or(each.Tags...), "Other")
			if groups[name] == nil {
				groups[name] = &operationGroup{Name: name, ID: "group-" + strings.ToLower(strings.ReplaceAll(name, " ", "-"))}
			}
			groups[name].Operations = append(groups[name].Operations, schemas.operation(path, each))
			if failure := each.Responses["default"]; failure != nil && page.Error == nil {
				page.Error = schemas.payload(failure.Content).Fields
			}
		}
	}
	for _, name := range slices.Concat(firstGroups, slices.Sorted(maps.Keys(groups))) {
		if group, found := groups[name]; found {
			page.Groups = append(page.Groups, group)
			delete(groups, name)
		}
	}
	return page
}

func (d describer) operation(path string, from *huma.Operation) operation {
	described := operation{
		ID: from.OperationID, Method: from.Method, Path: path, Summary: from.Summary, Description: from.Description,
		Bearer: len(from.Security) > 0,
	}
	for _, parameter := range from.Parameters {
		field := d.field(parameter.Name, parameter.Schema, parameter.Required)
		field.In, field.Description = parameter.In, cmp.Or(parameter.Description, field.Description)
		described.Parameters = append(described.Parameters, field)
	}
	if from.RequestBody != nil {
		described.Body = new(d.payload(from.RequestBody.Content))
	}
	for _, status := range slices.Sorted(maps.Keys(from.Responses)) {
		if code, err := strconv.Atoi(status); err == nil {
			response := d.payload(from.Responses[status].Content)
			response.Status = status + " " + http.StatusText(code)
			described.Responses = append(described.Responses, response)
		}
	}
	return described
}

func (d describer) payload(content map[string]*huma.MediaType) payload {
	types := slices.Sorted(maps.Keys(content))
	described := payload{MediaTypes: strings.Join(types, ", ")}
	for _, name := range types {
		if content[name] != nil && described.Fields == nil {
			described.Fields = d.fields("", content[name].Schema, nil)
		}
	}
	return described
}
