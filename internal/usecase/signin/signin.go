// Package signin turns proof of identity into a session.
//
// Each way in checks its own proof, and then they all end in Finish, the only function that opens
// a session. It may answer that one more step is needed, with a challenge token that leads back to it:
//
//	password, passkey, mailed code or SSO → second factor, or enrolling one → new password → session
package signin

import (
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Service holds the use cases of signing in.
type Service struct {
	DB         *database.DB
	Clock      clock.Clock
	Rules      policy.Rules
	Hasher     *password.Hasher
	Throttle   *limit.Throttle
	Precedence *limit.Precedence
	Judge      *lockout.Judge
	Sessions   *session.Service
	Audit      *audit.Log
	Events     *webhook.Publisher
	Mailer     *notice.Mailer

	// PasskeyDomain is AUTH_PASSKEY_DOMAIN.
	PasskeyDomain string
}
