// Package mail words Portero's messages, in text and HTML, and delivers them by
// SMTP or, without a server, to files. Queueing and retrying are the caller's.
package mail

import (
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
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
)

// Message is the facts of one mail. It may hold a token, so it is stored only encrypted.
type Message struct {
	Kind Kind      `json:"kind"`
	To   string    `json:"to"`
	Name string    `json:"name,omitempty"`
	Lang i18n.Lang `json:"lang,omitempty"`
	// Token goes into the link of Verify, Reset, Invite and ChoosePassword, which lasts ValidFor.
	Token    string        `json:"token,omitempty"`
	ValidFor time.Duration `json:"valid_for,omitempty"`
	// Until is the end of a password or of a lock. Zero means until support lifts it.
	Until time.Time `json:"until,omitzero"`
	// Detail is the provider for SSOLinked, the new address for EmailChanged, and otherwise the device.
	Detail string `json:"detail,omitempty"`
}
