package usersync_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

func TestAStoredReasonIsReadInSpanishToo(t *testing.T) {
	const stored = "dni: May have at most 20 characters; correo: Is required; correo: Is not a valid email address; nombre: a concurrent change won"
	apptest.Equal(t, "the reasons", usersync.Explain(stored), i18n.T(
		"dni: Admite hasta 20 caracteres; correo: Es obligatorio; correo: No es una dirección de correo válida; nombre: ganó un cambio simultáneo", stored))
}
