package guard

import (
	"cmp"
	"encoding/json"
	"net/http"
	"regexp"

	"github.com/google/uuid"
	"golang.org/x/text/language"
)

// refusal is an answer in Portero's own words, so that clients handle both alike.
type refusal struct {
	status           int
	code             string
	spanish, english string
}

var (
	refuseUnauthenticated = refusal{
		http.StatusUnauthorized, "UNAUTHENTICATED",
		"Autenticación requerida", "Authentication required",
	}
	refuseForbidden = refusal{
		http.StatusForbidden, "FORBIDDEN",
		"No tiene permiso para esta acción", "You are not allowed to do this",
	}
	refuseNoSecondFactor = refusal{
		http.StatusForbidden, "MFA_REQUIRED",
		"Esta acción exige iniciar sesión con un segundo factor", "For this you must sign in with a second factor",
	}
	refuseStepUp = refusal{
		http.StatusUnauthorized, "STEP_UP_REQUIRED",
		"Por seguridad, confirme su identidad antes de continuar", "For your security, confirm who you are before you continue",
	}
	refuseUnavailable = refusal{
		http.StatusServiceUnavailable, "UNAVAILABLE",
		"Servicio no disponible. Inténtelo en unos segundos", "Service unavailable. Try again in a few seconds",
	}
)

const requestIDHeader = "X-Request-Id"

var plainRequestID = regexp.MustCompile(`^[\w.:/-]{1,128}$`)

func (f refusal) write(w http.ResponseWriter, r *http.Request) {
	body := struct {
		Error     string     `json:"error"`
		Message   string     `json:"message"`
		Details   []struct{} `json:"details"`
		RequestID string     `json:"request_id"`
	}{f.code, f.spanish, []struct{}{}, cmp.Or(w.Header().Get(requestIDHeader), r.Header.Get(requestIDHeader))}
	if prefersEnglish(r.Header.Get("Accept-Language")) {
		body.Message = f.english
	}
	if !plainRequestID.MatchString(body.RequestID) {
		body.RequestID = uuid.NewString()
	}
	w.Header().Set(requestIDHeader, body.RequestID)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(f.status)
	_ = json.NewEncoder(w).Encode(body) // fails only if the client has gone
}

func prefersEnglish(acceptLanguage string) bool {
	const maxLength = 256 // parsing is not linear in it
	if len(acceptLanguage) > maxLength {
		return false
	}
	wanted, _, _ := language.ParseAcceptLanguage(acceptLanguage) // best first; none if it is malformed
	for _, tag := range wanted {
		if base, _, _ := tag.Raw(); base.String() == "en" || base.String() == "es" {
			return base.String() == "en"
		}
	}
	return false
}
