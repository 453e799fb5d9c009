package source

import (
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/mfa"
)

var portero = system{
	code: "portero", name: "Portero",
	// A list of one's own may have a column of that name too.
	looksLike: func(r *row) bool { return r.has("email") && strings.HasPrefix(r.get("portero"), "{") },
	adapt: func(r *row) {
		r.Past = decode[Past](r, "portero")
		if r.Past.HasFactor && r.Past.Factor == nil {
			r.note(noteFactor)
		}
		if reason := r.Past.LockReason; reason != "" && cuentausuario.MotivoBloqueoValidator(reason) != nil {
			r.complain("motivo_bloqueo", "Is not one that Portero knows")
		}
	},
}

// Account is a line of Portero's own export: the usual columns, and the rest under "portero".
type Account struct {
	person.Profile
	Type     string   `json:"tipo_usuario"`
	Hash     string   `json:"password_hash,omitempty"`
	Verified bool     `json:"email_verificado"`
	Active   bool     `json:"activo"`
	Deleted  bool     `json:"eliminado"`
	Roles    []string `json:"roles,omitempty"`
	Past     Past     `json:"portero"`
}

// Past is what only another Portero can tell of an account.
type Past struct {
	// Other services know people by these two.
	ID     uuid.UUID `json:"id"`
	UserID uuid.UUID `json:"user_id"`
	Lang   string    `json:"idioma"`
	person.History
	// Disputed and Declared guard the owner of an email that a stranger may have registered.
	Disputed bool              `json:"email_disputado,omitempty"`
	Declared map[string]string `json:"datos_declarados,omitempty"`

	Grants     []Grant    `json:"concesiones,omitempty"`
	Identities []Identity `json:"identidades,omitempty"`
	// HasFactor is told even when the export has no secrets, and so no Factor.
	HasFactor bool          `json:"mfa_activo,omitempty"`
	Factor    *mfa.Factor   `json:"factor_totp,omitempty"`
	Passkeys  []passkey.Key `json:"passkeys,omitempty"`
}

// Grant is a role in force, described so that an installation that lacks it can create it.
type Grant struct {
	Code        string    `json:"codigo_rol"`
	Name        string    `json:"nombre"`
	Level       int       `json:"nivel_acceso"`
	Permissions []string  `json:"permisos"`
	Until       time.Time `json:"hasta,omitzero"`
}

// Identity is the person at an OpenID provider.
type Identity struct {
	// Provider is the issuer as it was set up, which for Microsoft stands for those of many directories.
	Provider string `json:"proveedor"`
	Issuer   string `json:"emisor"`
	Subject  string `json:"sujeto"`
}
