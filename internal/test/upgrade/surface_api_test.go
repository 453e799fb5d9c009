package upgrade

import (
	"encoding/json"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

type schema struct {
	Ref                          string `json:"$ref"`
	Type, AdditionalProperties   json.RawMessage
	Format, Pattern              string
	Properties                   map[string]*schema
	Items                        *schema
	Required                     []string
	Enum                         []json.RawMessage
	Minimum, MinLength, MinItems *float64
	Maximum, MaxLength, MaxItems *float64
}

type payload struct {
	Required bool
	Headers  map[string]struct{ Schema *schema }
	Content  map[string]struct{ Schema *schema }
}

type operation struct {
	OperationID string
	Security    []map[string][]string
	Parameters  []struct {
		Name, In string
		Required bool
		Schema   *schema
	}
	RequestBody payload
	Responses   map[string]payload
}

// apiReader flattens an OpenAPI document, so that a schema's name or place does not count.
type apiReader struct {
	surface
	schemas map[string]*schema
}

func apiSurface(t *testing.T, encoded []byte) surface {
	var document struct {
		Paths      map[string]map[string]operation
		Components struct{ Schemas map[string]*schema }
	}
	apptest.Must(t, json.Unmarshal(encoded, &document))
	reader := apiReader{newSurface(), document.Components.Schemas}
	for address, methods := range document.Paths {
		for method, each := range methods {
			reader.operation(strings.ToUpper(method)+" "+address, each)
		}
	}
	return reader.surface
}

func (r apiReader) operation(route string, each operation) {
	r.offers[route], r.offers[route+" is called "+each.OperationID] = true, true
	optional := func(schemes map[string][]string) bool { return len(schemes) == 0 }
	r.demandIf(len(each.Security) > 0 && !slices.ContainsFunc(each.Security, optional), route, "needs a credential")
	for _, parameter := range each.Parameters {
		r.demandIf(parameter.Required, route, "needs "+parameter.Name)
		r.value(route+" takes "+parameter.In+" "+parameter.Name, parameter.Schema, true, nil)
	}
	r.demandIf(each.RequestBody.Required, route, "needs a body")
	for kind, content := range each.RequestBody.Content {
		r.value(route+" takes "+kind+" ", content.Schema, true, nil)
	}
	for status, answer := range each.Responses {
		r.offers[route+" answers "+status] = true
		for name, header := range answer.Headers {
			r.value(route+" answers "+status+" header "+name, header.Schema, false, nil)
		}
		for kind, content := range answer.Content {
			r.value(route+" answers "+status+" "+kind+" ", content.Schema, false, nil)
		}
	}
}

func (r apiReader) demandIf(demanded bool, on, what string) {
	if demanded {
		r.demands[on+" "+what] = demand{on: on}
	}
}

// value reads what a caller sends, or is sent. within holds the schemas around it, since one may contain itself.
func (r apiReader) value(at string, s *schema, sent bool, within []*schema) {
	if s != nil && s.Ref != "" {
		s = r.schemas[path.Base(s.Ref)]
	}
	if s == nil || slices.Contains(within, s) {
		return
	}
	within = append(slices.Clip(within), s)
	r.offers[at] = true
	var kinds []string
	if json.Unmarshal(s.Type, &kinds) != nil {
		kinds = []string{strings.Trim(string(s.Type), `"`)}
	}
	for _, kind := range kinds {
		if kind == "null" && !sent {
			r.demandIf(true, at, "may be null")
		} else {
			r.offers[at+" as "+kind] = true
		}
	}
	for _, allowed := range s.Enum {
		r.offers[at+" may be "+string(allowed)] = true
	}
	if sent {
		r.limits(at, s)
	} else if s.Format != "" {
		r.offers[at+" in format "+s.Format] = true
	}
	for _, name := range s.Required {
		if r.demandIf(sent, at, "needs "+name); !sent {
			r.offers[at+" always has "+name] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		r.value(at+"."+name, s.Properties[name], sent, within)
	}
	r.value(at+"[]", s.Items, sent, within)
	var others *schema
	if json.Unmarshal(s.AdditionalProperties, &others) == nil {
		r.value(at+".*", others, sent, within)
	}
}

func (r apiReader) limits(at string, s *schema) {
	r.demandIf(len(s.Enum) > 0, at, "must be one of a list")
	r.demandIf(s.Format != "", at, "must have format "+s.Format)
	r.demandIf(s.Pattern != "", at, "must match "+s.Pattern)
	r.demandIf(string(s.AdditionalProperties) == "false", at, "may hold nothing else")
	for name, bound := range map[string]*float64{
		"minimum": s.Minimum, "minLength": s.MinLength, "minItems": s.MinItems, "maximum": s.Maximum, "maxLength": s.MaxLength, "maxItems": s.MaxItems,
	} {
		if bound != nil && strings.HasPrefix(name, "min") {
			r.demands[at+" "+name] = demand{on: at, bound: -*bound}
		} else if bound != nil {
			r.demands[at+" "+name] = demand{on: at, bound: *bound}
		}
	}
}

func TestOnlyABreakIsReported(t *testing.T) {
	const released = `{"paths": {"/a": {"post": {
		"requestBody": {"content": {"json": {"schema": {"$ref": "#/components/schemas/In"}}}},
		"responses": {"200": {"content": {"json": {"schema": {"required": ["id"], "properties": {"id": {"type": "string"}}}}}}}}}},
		"components": {"schemas": {"In": {"required": ["email"], "properties": {"email": {"maxLength": 100}, "kind": {"enum": ["a", "b"]}}}}}}`
	for _, change := range []struct{ from, to, want string }{
		{`"/a"`, `"/new": {"get": {"security": [{"bearer": []}]}}, "/a"`, ""},
		{`"kind":`, `"more": {"required": ["x"], "properties": {"x": {}}}, "kind":`, ""},
		{`100`, `200`, ""},
		{`["email"]`, `[]`, ""},
		{`"b"]`, `"b", "c"]`, ""},
		{`"/a"`, `"/b"`, "gone: POST /a"},
		{`"kind":`, `"sort":`, "gone: POST /a takes json .kind"},
		{`, "b"]`, `]`, `gone: POST /a takes json .kind may be "b"`},
		{`"string"`, `"integer"`, "gone: POST /a answers 200 json .id as string"},
		{`"string"`, `["string", "null"]`, "stricter: POST /a answers 200 json .id may be null"},
		{`["id"]`, `[]`, "gone: POST /a answers 200 json  always has id"},
		{`100`, `50`, "stricter: POST /a takes json .email maxLength"},
		{`["email"]`, `["email", "kind"]`, "stricter: POST /a takes json  needs kind"},
		{`"requestBody"`, `"security": [{"bearer": []}], "requestBody"`, "stricter: POST /a needs a credential"},
	} {
		found := breaks(apiSurface(t, []byte(released)), apiSurface(t, []byte(strings.Replace(released, change.from, change.to, 1))))
		if change.want == "" && len(found) > 0 || change.want != "" && !slices.Contains(found, change.want) {
			t.Errorf("%s to %s: got %q, want %q", change.from, change.to, found, change.want)
		}
	}
}
