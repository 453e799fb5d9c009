package source

import (
	"encoding/json"
	"slices"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/sheet"
)

// row is a record on its way to being a person.
type row struct {
	Person
	file     *Reader
	fields   []sheet.Field
	problems fault.Fields
	// salt is for the systems that export it beside the hash.
	salt string
}

func (r *row) has(key string) bool {
	return slices.ContainsFunc(r.fields, func(f sheet.Field) bool { return f.Key == key })
}

// get returns the first of some columns that is filled.
func (r *row) get(keys ...string) string { return firstOf(r.fields, keys...) }

func firstOf(fields []sheet.Field, keys ...string) string {
	for _, key := range keys {
		for _, field := range fields {
			if field.Key == key && !isNull(field.Value) {
				return field.Value
			}
		}
	}
	return ""
}

// take is get for columns that the shared reading should not see.
func (r *row) take(keys ...string) string {
	value := r.get(keys...)
	r.fields = slices.DeleteFunc(r.fields, func(f sheet.Field) bool { return slices.Contains(keys, f.Key) })
	return value
}

// rename gives a column the meaning of another. Messages still call it as the file does.
func (r *row) rename(key, meaning string) {
	for i := range r.fields {
		if r.fields[i].Key == key {
			r.fields[i].Key = meaning
		}
	}
}

// supply gives a value to a column, unless the row has one.
func (r *row) supply(key, value string) {
	if value != "" && r.get(key) == "" {
		r.fields = append(r.fields, sheet.Field{Name: key, Key: key, Value: value})
	}
}

// supplyNames looks for a person's names in a JSON object whose keys the old system's app chose.
func (r *row) supplyNames(object string) {
	inner := r.file.Object(object)
	if object != "" && inner == nil {
		r.note("have metadata that is not a JSON object, so no name was read from it")
	}
	inner = slices.DeleteFunc(inner, func(f sheet.Field) bool { return f.Nested })
	for _, which := range []meaning{givenName, surname, fullName, phone, dni} {
		column := columns[which]
		keys := slices.Concat(column.keys, column.fallbacks)
		if r.get(keys...) == "" {
			r.supply(keys[0], firstOf(inner, keys...))
		}
	}
}

// decode reads a column of JSON, if it is filled.
func decode[T []credential | []identifier | Past](r *row, key string) (value T) {
	if encoded := r.take(key); encoded != "" && json.Unmarshal([]byte(encoded), &value) != nil {
		r.complain(key, "Is not laid out as "+r.file.System()+" writes it")
	}
	return value
}

// complain is in English alone, as the command that shows it is.
func (r *row) complain(column, cause string) {
	r.problems.Add(fault.Malformed(text.Clean(column, maxColumnName), i18n.Text{EN: cause}))
}

func (r *row) note(what string) {
	if !slices.Contains(r.Notes, what) {
		r.Notes = append(r.Notes, what)
	}
}
