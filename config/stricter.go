package config

import "slices"

// productionCost is the least bcrypt cost that production starts with.
const productionCost = 12

// Safeguard is a setting that makes an installation safer.
type Safeguard struct {
	Setting string
	// Value turns it on. Of a lifetime, any other does too.
	Value string
	// Risk is what happens while it is off.
	Risk string

	on func(*Config) bool
}

// stricter lists the rules that are off by default because they would refuse what a
// released program does. Every production example turns them on.
var stricter = []Safeguard{
	{"AUTH_PASSWORD_CHECK", "everywhere", "the API and authctl accept guessable passwords",
		func(c *Config) bool { return c.Passwords.Check == "everywhere" }},
	{"AUTH_TEMPORARY_PASSWORD_HOURS", "72", "an employee's unused temporary password never expires",
		func(c *Config) bool { return c.Policy.TemporaryPasswordTTL > 0 }},
	{"AUTH_CUSTOMER_SESSION_MAX_DAYS", "30", "a customer's session can be refreshed for ever",
		func(c *Config) bool { return c.Policy.Customer.Session > 0 }},
	{"AUTH_EMPLOYEE_SESSION_MAX_HOURS", "12", "an employee's session can be refreshed until the password expires",
		func(c *Config) bool { return c.Policy.Employee.Session > 0 }},
	{"AUTH_UNVERIFIED_RETENTION_DAYS", "7", "registrations that nobody verified are kept for ever",
		func(c *Config) bool { return c.UnverifiedKept > 0 }},
	{"AUTH_REVOKE_NEEDS_FRESH_SIGN_IN", "true", "a stolen session can end its owner's other sessions",
		func(c *Config) bool { return c.Policy.RevokeNeedsFresh }},
	{"AUTH_SSO_ALWAYS_ASK", "true", "a link can sign in someone whom a provider already knows",
		func(c *Config) bool { return c.Policy.SSOAlwaysAsks }},
	{"AUTH_TOTP_DRIFT_STEPS", "0", "an authenticator app's code works for 90 seconds, not 30",
		func(c *Config) bool { return c.Policy.TOTPDrift == 0 }},
	{"AUTH_CUSTOMER_MFA_REQUIRED", "true", "a password alone opens a customer's account",
		func(c *Config) bool { return c.Policy.CustomersNeedMFA }},
}

// safer lists the other safeguards: they refuse no program, or are on by default.
var safer = []Safeguard{
	{"AUTH_NEW_DEVICE_MAIL", "true", "nobody is told when a new device signs in to their account",
		func(c *Config) bool { return c.Policy.MailNewDevices }},
	{"AUTH_THEFT_ENDS_ALL_SESSIONS", "true", "a stolen refresh token ends only its own session",
		func(c *Config) bool { return c.Policy.TheftEndsAll }},
	{"AUTH_PASSWORD_CHANGE_ENDS_SESSIONS", "true", "other sessions outlive a change of password",
		func(c *Config) bool { return c.Passwords.ChangeEndsSessions }},
	{"AUTH_BCRYPT_COST", "12", "password hashes are cheap to guess",
		func(c *Config) bool { return c.Passwords.BcryptCost >= productionCost }},
}

// SafeguardsOff lists the safeguards that these settings leave off.
func (c *Config) SafeguardsOff() []Safeguard {
	return slices.DeleteFunc(slices.Concat(stricter, safer), func(s Safeguard) bool { return s.on(c) || c.Refused(s.Setting) })
}
