package signin

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
)

var enrolmentRequired = fault.Detail{
	Field: "mfa", Code: "ENROLMENT_REQUIRED",
	Message: i18n.T("Su organización exige un segundo factor. Configúrelo para continuar",
		"Your organisation requires a second factor. Set one up to continue"),
}

var passkeyRequired = fault.Detail{
	Field: "mfa", Code: "PASSKEY_REQUIRED",
	Message: i18n.T("Confirme con su llave de acceso", "Confirm with your passkey"),
}

// MustEnrol reports whether err asks for a second factor that the account has yet to set up.
func MustEnrol(err error) bool {
	refusal, ok := fault.As(err)
	return ok && slices.Contains(refusal.Details, enrolmentRequired)
}

// NeedsSecondFactor reports whether an account's tenant requires it to have one.
func (s *Service) NeedsSecondFactor(ctx context.Context, db *ent.Client, account *ent.CuentaUsuario) (bool, error) {
	if account.TipoUsuario != cuentausuario.TipoUsuarioEMPLEADO {
		rules, err := s.Rules.For(account)
		return rules.CustomersNeedMFA, err
	}
	if required := account.Edges.Organizacion.MfaRequerido; required != organizacion.MfaRequeridoAdministradores {
		return required == organizacion.MfaRequeridoEmpleados, nil
	}
	authority, err := access.OfAccount(ctx, db, account, s.Clock.Now())
	return authority.Administers(), err
}

// HasPasskey reports whether an account has one that works, and so can be its way in or its second factor.
func (s *Service) HasPasskey(ctx context.Context, db *ent.Client, account uuid.UUID) (bool, error) {
	return db.Passkey.Query().Where(passkey.CuentaUsuarioID(account), passkey.Dominio(s.PasskeyDomain)).Exist(ctx)
}

// HasAnyPasskey counts those of a former domain too.
func HasAnyPasskey(ctx context.Context, db *ent.Client, account uuid.UUID) (bool, error) {
	return db.Passkey.Query().Where(passkey.CuentaUsuarioID(account)).Exist(ctx)
}
