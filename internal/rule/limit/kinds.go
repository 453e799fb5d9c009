package limit

import (
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
)

// Kind is something that costs a hash, a mail or a log row. Kinds count apart,
// so that using one up leaves the others open.
type Kind struct {
	name      string
	perMinute func(config.Limits) int
	// addressOnly is for what a stranger can try in another's name, and so use up for them.
	addressOnly bool
	// accountFirst is for what a crowd behind one address does without typing: the signed-in count by account alone.
	accountFirst bool
}

// The kinds. Ending one's own sessions is none: each cost a sign-in, and a thief must not be able to prevent it.
var (
	// SignIn is a try at a password, a code or a provider's answer. Lockout is its limit by account.
	SignIn = Kind{name: "login", perMinute: func(l config.Limits) int { return l.LoginPerMinute }, addressOnly: true}
	// Departure is a call to a sign-in provider. The way back is a SignIn, so that a sign-in counts once.
	Departure = Kind{name: "sso", perMinute: func(l config.Limits) int { return 2 * l.LoginPerMinute }, addressOnly: true}
	// Staff is an act of staff, or a page of the console.
	Staff = Kind{name: "staff", perMinute: func(l config.Limits) int { return l.StaffPerMinute }}
	// Superadmin is a request to the superadmin API, which has a limit by account of its own.
	Superadmin = Kind{
		name: "superadmin address", addressOnly: true,
		perMinute: func(l config.Limits) int { return max(l.StaffPerMinute, l.SuperadminPerMinute) },
	}

	// Authorization is an app's request for someone to sign in. It is stored, and several may lead to one sign-in.
	Authorization = Kind{name: "authorization", perMinute: func(l config.Limits) int { return 4 * l.RequestsPerMinute }, accountFirst: true}

	Registration = ordinary("registration")
	// UserCode is a try at the code that a device shows.
	UserCode    = ordinary("user code")
	LinkRequest = ordinary("link request")
	// NewPassword is a change or a reset, which compares with the last three.
	NewPassword = ordinary("new password")
	// Confirmation is the password of someone who is signed in.
	Confirmation = ordinary("confirmation")
	// Enrolment is the first code of a new second factor.
	Enrolment = ordinary("enrolment")
	// OwnChange is any other change to one's own account, or its export.
	OwnChange = ordinary("own change")
)

// AppSecret is a wrong guess at one app's secret. Apps count apart, since several may run behind one address.
func AppSecret(code string) Kind { return ordinary("app secret " + code) }

func ordinary(name string) Kind {
	return Kind{name: name, perMinute: func(l config.Limits) int { return l.RequestsPerMinute }}
}

func (k Kind) rule(limits config.Limits) ratelimit.Rule {
	return ratelimit.Rule{Name: k.name, Max: k.perMinute(limits), Window: time.Minute}
}
