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
	// Codes say what each error means.
	Codes map[string]*huma.Example
}

type operationGroup struct {
	Name, ID   string
	Operations []operation
}

type operation struct {
	ID, Method, Path, Summary, Description string
	// Credential is empty for a route that is open to all.
	Credential string
	// Curl is an example of a request.
	Curl       string
	Errors     []refusals
	Parameters []referenceField
	Body       *payload
	Responses  []payload
}

// refusals are the codes that an operation answers with one status.
type refusals struct {
	Status string
	Codes  []string
}

// payload is a request's or a response's body.
type payload struct {
	Status, MediaTypes, Example string
	Fields                      []referenceField
}

var (
	referenceView = NewView[Section](files, "templates/reference.html")
	referenceBody = NewView[reference](files, "templates/reference.html")
)

// firstGroups are what a newcomer needs first. The others follow by name.
var firstGroups = []string{"Registration", "Signing in", "Passwords"}

// showReference renders the body once: it is the same for everyone, and would be the costliest page to ask for.
func showReference(document *huma.OpenAPI) Handler {
	rendered := sync.OnceValues(func() ([]byte, error) { return referenceBody.render("section", &Frame{}, layOut(document)) })
	return func(p *Page) error {
		body, err := rendered()
		if err != nil {
			return err
		}
		return referenceView.Show(p, Section(body)) //nolint:gosec // html/template made it
	}
}

func layOut(document *huma.OpenAPI) reference {
	page, groups := reference{Info: document.Info, Codes: document.Components.Examples}, map[string]*operationGroup{}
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
			described := schemas.operation(path, each)
			described.Curl = curl(document.Servers[0].URL, described)
			groups[name].Operations = append(groups[name].Operations, described)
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
		Credential: credentialOf(from),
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
		if code, err := strconv.Atoi(status); code >= http.StatusBadRequest {
			codes := slices.Sorted(maps.Keys(from.Responses[status].Content["application/json"].Examples))
			described.Errors = append(described.Errors, refusals{Status: status, Codes: codes})
		} else if err == nil {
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
			described.Example = exampleOf(content[name])
		}
	}
	return described
}
