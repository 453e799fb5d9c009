package pages

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

// referenceField is a parameter, or a field of a body under a name such as "details[].code".
type referenceField struct {
	Name, In, Type, Description string
	Required                    bool
	// Values are those allowed, and Notes the other limits.
	Values, Notes []string
}

// describer puts schemas into words.
type describer struct{ registry huma.Registry }

func (d describer) resolve(schema *huma.Schema) *huma.Schema {
	if schema != nil && schema.Ref != "" {
		schema = d.registry.SchemaFromRef(schema.Ref)
	}
	return cmp.Or(schema, &huma.Schema{})
}

// fields lists what is inside a schema, depth first. Within holds the schemas
// that enclose it, so that one which contains itself comes to an end.
func (d describer) fields(prefix string, schema *huma.Schema, within []*huma.Schema) []referenceField {
	schema = d.resolve(schema)
	if slices.Contains(within, schema) {
		return nil
	}
	within = append(slices.Clip(within), schema)
	if schema.Items != nil {
		return d.fields(prefix+"[]", schema.Items, within)
	}
	if prefix != "" {
		prefix += "."
	}
	optional := func(name string) bool { return !slices.Contains(schema.Required, name) }
	names := slices.Concat(schema.Required, slices.DeleteFunc(slices.Sorted(maps.Keys(schema.Properties)),
		func(name string) bool { return !optional(name) }))
	var fields []referenceField
	for _, name := range names {
		fields = append(fields, d.field(prefix+name, schema.Properties[name], !optional(name)))
		fields = append(fields, d.fields(prefix+name, schema.Properties[name], within)...)
	}
	return fields
}

func (d describer) field(name string, schema *huma.Schema, required bool) referenceField {
	resolved := d.resolve(schema)
	field := referenceField{Name: name, Type: d.typeName(resolved), Description: resolved.Description, Required: required}
	if schema != nil {
		field.Description = cmp.Or(schema.Description, field.Description)
	}
	for _, value := range slices.Concat(resolved.Enum, d.resolve(resolved.Items).Enum) {
		field.Values = append(field.Values, fmt.Sprint(value))
	}
	if resolved.Default != nil {
		field.Notes = append(field.Notes, fmt.Sprintf("Default %v.", resolved.Default))
	}
	field.Notes = slices.Concat(field.Notes,
		limit("At least %v.", resolved.Minimum), limit("At most %v.", resolved.Maximum),
		limit("At least %v characters.", resolved.MinLength), limit("At most %v characters.", resolved.MaxLength),
		limit("At most %v items.", resolved.MaxItems))
	return field
}

func limit[N int | float64](format string, bound *N) []string {
	if bound == nil {
		return nil
	}
	return []string{fmt.Sprintf(format, *bound)}
}

func (d describer) typeName(schema *huma.Schema) string {
	name := cmp.Or(schema.Type, "any")
	if schema.Items != nil {
		name = "array of " + cmp.Or(d.resolve(schema.Items).Type, "any")
	} else if schema.Format != "" && !strings.HasPrefix(schema.Format, "int") {
		name += " (" + schema.Format + ")"
	}
	if schema.Nullable {
		name += " or null"
	}
	return name
}
