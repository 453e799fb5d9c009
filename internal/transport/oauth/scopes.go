package oauth

import (
	"cmp"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
)

var scopeWords = map[string]i18n.Text{
	scope.OpenID:  i18n.T("Saber que es usted", "Know that it is you"),
	scope.Profile: i18n.T("Ver su nombre y su idioma", "See your name and language"),
	scope.Email:   i18n.T("Ver su email", "See your email"),
	scope.Phone:   i18n.T("Ver su teléfono", "See your phone number"),
	scope.Roles:   i18n.T("Ver sus roles y permisos", "See your roles and permissions"),
	scope.Offline: i18n.T("Mantener el acceso cuando usted cierre la sesión aquí", "Keep its access when you sign out here"),
	scope.Account: i18n.T("Gestionar su cuenta", "Manage your account"),
	scope.Admin:   i18n.T("Administrar cuentas en su nombre", "Administer accounts in your name"),
}

func inWords(scopes []string) []i18n.Text {
	words := make([]i18n.Text, len(scopes))
	for i, name := range scopes {
		words[i] = cmp.Or(scopeWords[name], i18n.T("Usar el permiso %s", "Use the permission %s").With(name))
	}
	return words
}
