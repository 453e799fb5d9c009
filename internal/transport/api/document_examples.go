package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

// requestExamples are by route id. Any other route's has its required fields, or all if none is.
//
//nolint:gosec // examples, not credentials
var requestExamples = map[string]string{
	"register":            `{"email":"ana@example.com","password":"Tres-Llamas-42","nombre":"Ana","apellido":"Ruiz"}`,
	"login":               `{"email":"ana@example.com","password":"Tres-Llamas-42"}`,
	"loginEmail":          `{"email_token":"…","code":"492817"}`,
	"changePassword":      `{"current_password":"Tres-Llamas-42","new_password":"Otra-Vicuna-77"}`,
	"editOwnProfile":      `{"telefono":"+51987654321"}`,
	"editAccountProfile":  `{"telefono":"+51987654321"}`,
	"createEmployee":      `{"email":"luis@example.com","nombre":"Luis","apellido":"Vega","rol":"SOPORTE"}`,
	"createRole":          `{"codigo_rol":"CAJERO","nombre":"Cajero","nivel_acceso":2,"permisos":["VER_CUENTAS"]}`,
	"editRole":            `{"es_activo":false}`,
	"createTenant":        `{"codigo_cliente":"acme","subdominio":"acme","razon_social":"ACME S.A."}`,
	"editTenant":          `{"nombre_comercial":"ACME","politica":{"MAX_INTENTOS_LOGIN":"3"}}`,
	"addApp":              `{"codigo":"shop","redirect_uris":["https://shop.example.com/callback"]}`,
	"changeEmail":         `{"email":"ana.ruiz@example.com","password":"Tres-Llamas-42"}`,
	"renamePasskey":       `{"nombre":"Mi teléfono"}`,
	"passkeyLoginOptions": `{}`,
	"editApp":             `{"nombre":"Online shop"}`,
}

// samples are JSON values, by a field's type and name.
//
//nolint:gosec // examples, not credentials
var samples = map[string]string{
	"string email": `"ana@example.com"`, "string nombre": `"Ana"`, "string apellido": `"Ruiz"`, "string nombre_usuario": `"aruiz"`,
	"string telefono": `"+51987654321"`, "string dni": `"42799662"`, "string idioma": `"es"`, "string user_type": `"CLIENTE"`,
	"string password": `"Tres-Llamas-42"`, "string current_password": `"Tres-Llamas-42"`, "string new_password": `"Otra-Vicuna-77"`,
	"string access_token": `"eyJhbGciOiJSUzI1NiIs…"`, "string reason": `"Lost phone"`, "string amr": `"pwd"`,
	"string organizacion": `"acme"`, "string codigo_cliente": `"acme"`, "string subdominio": `"acme"`, "string razon_social": `"ACME S.A."`,
	"string rol": `"SOPORTE"`, "string codigo_rol": `"SOPORTE"`, "string roles": `"SOPORTE"`,
	"string permisos": `"VER_CUENTAS"`, "string permissions": `"VER_CUENTAS"`, "string evento": `"login_success"`,
	"string ip_address": `"203.0.113.7"`, "string device_info": `"Chrome, Windows"`, "string dispositivo": `"Chrome, Windows"`,
	"string kty": `"RSA"`, "string alg": `"RS256"`, "string use": `"sig"`, "string e": `"AQAB"`, "string iss": `"https://auth.example.com"`,
	"integer expires_in": "900", "integer iat": "1893456000", "integer exp": "1893456900",
	"boolean es_activo": "true", "boolean exito": "true", "boolean email_verificado": "true",
}

func addExamples(registry huma.Registry, operation *huma.Operation) {
	if sent := operation.RequestBody; sent != nil && sent.Content[jsonType] != nil {
		media := sent.Content[jsonType]
		media.Example = json.RawMessage(cmp.Or(requestExamples[operation.OperationID], sampler{registry, true}.value("", media.Schema, nil)))
	}
	for status, answer := range operation.Responses {
		if media := answer.Content[jsonType]; media != nil && status != "default" {
			media.Example = json.RawMessage(sampler{registry, false}.value("", media.Schema, nil))
		}
	}
}

// sampler writes JSON that fits a schema.
type sampler struct {
	registry huma.Registry
	// brief leaves optional fields out.
	brief bool
}

// value is empty for a schema that is within itself.
func (s sampler) value(name string, schema *huma.Schema, within []*huma.Schema) string {
	if schema.Ref != "" {
		schema = s.registry.SchemaFromRef(schema.Ref)
	}
	if slices.Contains(within, schema) {
		return ""
	}
	within = append(slices.Clip(within), schema)
	switch known := samples[schema.Type+" "+name]; {
	case len(schema.Enum) > 0 && schema.Type == huma.TypeString:
		return strconv.Quote(fmt.Sprint(schema.Enum[0]))
	case known != "":
		return known
	case schema.Items != nil:
		return "[" + s.value(name, schema.Items, within) + "]"
	case schema.Nullable && !s.brief && len(schema.Properties) == 0:
		return "null"
	case schema.Type == huma.TypeString:
		return strconv.Quote(cmp.Or(formatSamples[schema.Format], "…"))
	case schema.Type == huma.TypeBoolean:
		return "false"
	case schema.Type == huma.TypeInteger || schema.Type == huma.TypeNumber:
		return "1"
	}
	return s.object(schema, within)
}

var formatSamples = map[string]string{
	"uuid": "0b6f3c1e-8a52-4d7b-9c14-5e2f7a9d3b60", "date-time": "2030-01-01T14:30:00Z", "date": "2030-01-01", "uri": "https://shop.example.com/",
}

func (s sampler) object(schema *huma.Schema, within []*huma.Schema) string {
	var fields []string
	names := slices.Clone(schema.Required)
	if !s.brief || len(names) == 0 {
		names = append(names, slices.Sorted(maps.Keys(schema.Properties))...)
	}
	if schema.Properties["password"] != nil { // optional only for an account that has none
		names = append(names, "password")
	}
	for i, name := range names {
		if slices.Index(names, name) < i {
			continue
		}
		if value := s.value(name, schema.Properties[name], within); value != "" {
			fields = append(fields, strconv.Quote(name)+":"+value)
		}
	}
	return "{" + strings.Join(fields, ",") + "}"
}
