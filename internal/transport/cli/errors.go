package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
)

// problem is an error under --json. It has the API's shape and codes, and two of its own.
type problem struct {
	Code    fault.Code     `json:"error"`
	Message string         `json:"message"`
	Details []fieldProblem `json:"details"`
}

type fieldProblem struct {
	Field   string `json:"field"`
	Flag    string `json:"flag,omitempty"`
	Code    string `json:"code"`
	Message string `json:"message"`
}

const (
	codeUsage  fault.Code = "USAGE"
	codeFailed fault.Code = "FAILED"
)

// complain prints an error on standard error, and returns the exit code.
func complain(called *cobra.Command, err error) int {
	told, exit := explain(called, err), exitFailed
	if _, ran := errors.AsType[failure](err); !ran || errors.As(err, new(usageError)) {
		told.Code, exit = codeUsage, exitUsage
	}
	// Flags after a wrong one, or after a wrong command, were never parsed.
	if asJSON, _ := called.Flags().GetBool("json"); asJSON || slices.Contains(os.Args, "--json") {
		encoder := json.NewEncoder(called.ErrOrStderr())
		encoder.SetEscapeHTML(false)
		if encoder.Encode(told) == nil {
			return exit
		}
	}
	for line := range strings.Lines(told.Message) {
		if line = text.Clean(line, maxLine); strings.TrimSpace(line) != "" {
			called.PrintErrln(called.Root().Name()+":", line)
		}
	}
	if exit == exitUsage {
		called.PrintErrf("Run '%s --help' for usage.\n", called.CommandPath())
	}
	return exit
}

// explain words a refusal with the flags that were typed, in place of the API's fields.
func explain(called *cobra.Command, err error) problem {
	told := problem{Code: codeFailed, Message: err.Error(), Details: []fieldProblem{}}
	refusal, refused := fault.As(err)
	if !refused {
		return told
	}
	reworded := fault.Say(refusal.Code, refusal.Message)
	for _, detail := range refusal.Details {
		flag := flagFor(called, detail.Field)
		told.Details = append(told.Details, fieldProblem{Field: detail.Field, Flag: flag, Code: detail.Code, Message: detail.Message.EN})
		detail.Field = cmp.Or(flag, detail.Field)
		reworded.Details = append(reworded.Details, detail)
	}
	told.Code, told.Message = refusal.Code, strings.Replace(told.Message, refusal.Error(), reworded.Error(), 1)
	return told
}

// flagsByField holds the flags that are not spelled like their field. Where commands differ there are two.
var flagsByField = map[string]string{
	"organizacion": "tenant", "nombre": "name", "descripcion": "description", "idioma": "language", "temporary_password": "password-stdin",
	"codigo_cliente": "code", "subdominio": "subdomain", "razon_social": "name", "nombre_comercial": "trade-name", "politica": "policy",
	"tipo_instalacion": "installation", "estado_suscripcion": "state", "plan_suscripcion": "plan", "mfa_requerido": "require-mfa",
	"zona_horaria": "time-zone", "url_inicio": "home-url", "contacto_soporte": "support-contact", "url_terminos": "terms-url", "url_privacidad": "privacy-url",
	"rol": "role", "codigo_rol": "code", "nivel_acceso": "level", "permisos": "permission", "fecha_expiracion": "until",
	"estado": "state", "tipo_usuario": "type for", "ordenar_por": "sort", "orden": "order",
	"audiencia": "audience", "grants": "grant", "scopes": "scope", "redirect_uris": "redirect-uri", "post_logout_uris": "post-logout-uri",
	"sin_pkce": "no-pkce", "solape_horas": "overlap", "emisor": "issuer", "dominios": "domain", "tipo": "type",
	"evento": "event", "ip_address": "ip", "fecha_desde": "since", "fecha_hasta": "until", "zona": "zone", "usuario_id": "account",
	"directorio": "directory", "es_activo": "active", "email": "to",
}

// flagFor is the command's flag that fills a field, or empty. A field may have a part, as in "politica.NAME".
func flagFor(called *cobra.Command, field string) string {
	field, part, _ := strings.Cut(field, ".")
	if _, err := strconv.Atoi(part); err == nil {
		part = ""
	}
	for _, name := range strings.Fields(strings.ReplaceAll(field, "_", "-") + " " + flagsByField[field]) {
		if called.LocalFlags().Lookup(name) != nil {
			return strings.TrimSpace("--" + name + " " + part)
		}
	}
	return ""
}
