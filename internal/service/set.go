// Package service gathers the use cases, so that the API, the pages and the CLI
// are all handed the same ones.
package service

import (
	"context"

	"github.com/portero-auth/portero/internal/account"
	"github.com/portero-auth/portero/internal/audit"
	"github.com/portero-auth/portero/internal/demo"
	"github.com/portero-auth/portero/internal/importer"
	"github.com/portero-auth/portero/internal/mfa"
	"github.com/portero-auth/portero/internal/operations"
	"github.com/portero-auth/portero/internal/privacy"
	"github.com/portero-auth/portero/internal/report"
	"github.com/portero-auth/portero/internal/revocation"
	"github.com/portero-auth/portero/internal/role"
	"github.com/portero-auth/portero/internal/session"
	"github.com/portero-auth/portero/internal/signin"
	"github.com/portero-auth/portero/internal/sso"
	"github.com/portero-auth/portero/internal/tenant"
	"github.com/portero-auth/portero/internal/token"
	"github.com/portero-auth/portero/internal/usersync"
)

// Set is every use case of one running installation.
type Set struct {
	Accounts   *account.Service
	SignIn     *signin.Service
	Sessions   *session.Service
	MFA        *mfa.Service
	SSO        *sso.Service
	Privacy    *privacy.Service
	Audit      *audit.Log
	Roles      *role.Service
	Tenants    *tenant.Service
	Reports    *report.Service
	Import     *importer.Service
	Sync       *usersync.Service
	Operations *operations.Service
	Demo       *demo.Service

	Keyring *token.Keyring
	Feed    *revocation.Feed
	// Ready reports whether the database answers.
	Ready func(context.Context) error
	// DeliverMail sends the queued mail now, for a process that works no jobs.
	DeliverMail func(context.Context) error
}
