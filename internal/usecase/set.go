// Package usecase gathers the use cases, so that the API, the pages and the CLI
// are all handed the same ones.
package usecase

import (
	"context"

	"github.com/portero-auth/portero/internal/usecase/mailcode"
	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/demo"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/mfa"
	"github.com/portero-auth/portero/internal/usecase/oidc"
	"github.com/portero-auth/portero/internal/usecase/operations"
	"github.com/portero-auth/portero/internal/usecase/privacy"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/revocation"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
	"github.com/portero-auth/portero/internal/usecase/sso"
	"github.com/portero-auth/portero/internal/usecase/tenant"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

// Set is every use case of one running installation.
type Set struct {
	Accounts    *account.Service
	SignIn      *signin.Service
	Sessions    *session.Service
	MFA         *mfa.Service
	Passkeys    *passkey.Service
	MailedCodes *mailcode.Service
	SSO         *sso.Service
	Apps        *apps.Service
	OIDC        *oidc.Service
	Privacy     *privacy.Service
	Audit       *audit.Log
	Roles       *role.Service
	Tenants     *tenant.Service
	Reports     *report.Service
	Import      *importer.Service
	Sync        *usersync.Service
	Operations  *operations.Service
	Demo        *demo.Service

	Keyring *token.Keyring
	Feed    *revocation.Feed
	// Ready reports whether the database takes writes.
	Ready func(context.Context) error
	// DeliverMail sends the queued mail now, for a process that works no jobs.
	DeliverMail func(context.Context) error
}
