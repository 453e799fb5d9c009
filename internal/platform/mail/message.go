// Package mail words Portero's messages, in text and HTML, and delivers them by
// SMTP or, without a server, to files. Queueing and retrying are the caller's.
package mail

import (
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/brand"
)

// Kind says what a message is about. Queued messages store it, so values never change.
type Kind string

// The kinds of message.
const (
	Verify           Kind = "verify"
	Reset            Kind = "reset"
	FirstLogin       Kind = "first_login"     // an employee's instructions; never holds a password
	Invite           Kind = "invite"          // an imported or synced person sets a password
	ChoosePassword   Kind = "choose_password" // a verified address has no password
	PasswordExpiring Kind = "password_expiring"
	Locked           Kind = "locked"
	Unlocked         Kind = "unlocked"
	PasswordChanged  Kind = "password_changed"
	TokenTheft       Kind = "token_theft"
	EmailChanged     Kind = "email_changed" // goes to the old address
	MFAEnabled       Kind = "mfa_enabled"
	MFADisabled      Kind = "mfa_disabled"
	SSOLinked        Kind = "sso_linked"
	PasskeyAdded     Kind = "passkey_added"
	PasskeyRemoved   Kind = "passkey_removed"
	SignInCode       Kind = "sign_in_code"
	NewDevice        Kind = "new_device"
	ConfirmEmail     Kind = "confirm_email" // goes to the new address
	RevertEmail      Kind = "revert_email"  // goes to the old address
	EmailRestored    Kind = "email_restored"
)

// Message is the facts of one mail. It may hold a token, so it is stored only encrypted.
type Message struct {
	Kind  Kind        `json:"kind"`
	To    string      `json:"to"`
	Name  string      `json:"name,omitempty"`
	Lang  i18n.Lang   `json:"lang,omitempty"`
	Brand brand.Brand `json:"brand,omitzero"`
	// Token goes into the link, which lasts ValidFor. For SignInCode it is the code.
	Token    string        `json:"token,omitempty"`
	ValidFor time.Duration `json:"valid_for,omitempty"`
	// Until is the end of a password or of a lock. Zero means until support lifts it.
	Until time.Time `json:"until,omitzero"`
	// Detail is the provider, the passkey, the new address or the device, as the kind has it.
	Detail string `json:"detail,omitempty"`
}
