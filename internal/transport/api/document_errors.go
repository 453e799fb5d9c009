package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/portero-auth/portero/internal/base/fault"
)

type codes = []fault.Code

var (
	// ofSession is how an access token is refused.
	ofSession = codes{fault.Unauthenticated, fault.SessionInvalid, fault.AccountInactive, fault.Forbidden}
	// ofSignIn is what stands between a proved identity and its tokens.
	ofSignIn = codes{
		fault.InvalidCredentials, fault.AccountLocked, fault.AccountInactive, fault.EmailNotVerified, fault.PasswordChangeRequired,
		fault.MFARequired, fault.MaxSessionsReached, fault.Forbidden, fault.RateLimitExceeded,
	}
	// ofGuess is how a password or a code that confirms an act is refused.
	ofGuess = codes{fault.InvalidCredentials, fault.AccountLocked, fault.RateLimitExceeded}
	ofLink  = codes{fault.TokenInvalid, fault.TokenExpired, fault.TokenAlreadyUsed, fault.RateLimitExceeded}
	// ofNewPassword is how a password that replaces another is refused.
	ofNewPassword = codes{fault.WeakPassword, fault.PasswordReused}
	conflict      = codes{fault.Conflict}
	limited       = codes{fault.RateLimitExceeded}
)

// ownErrors are, by route id, the errors that do not follow from a route's credential, path and input.
var ownErrors = map[string]codes{
	"register":           {fault.WeakPassword, fault.EmailAlreadyExists, fault.Conflict, fault.AccountInactive, fault.RateLimitExceeded},
	"verifyEmail":        slices.Concat(ofLink, codes{fault.TokenNotFound}),
	"resendVerification": limited,
	"forgotPassword":     limited,
	"resetPassword":      slices.Concat(ofLink, ofNewPassword),
	"changePassword":     slices.Concat(ofSession, ofGuess, ofNewPassword),

	"login":               ofSignIn,
	"loginMFA":            slices.Concat(ofSignIn, codes{fault.Unauthenticated}),
	"loginEmail":          ofSignIn,
	"loginPasskey":        slices.Concat(ofSignIn, conflict, codes{fault.Unauthenticated}),
	"exchangeSSOCode":     slices.Concat(ofSignIn, codes{fault.Unauthenticated}),
	"requestLoginCode":    limited,
	"passkeyLoginOptions": {fault.Conflict, fault.Unauthenticated, fault.RateLimitExceeded},
	"refresh": {
		fault.SessionInvalid, fault.RefreshTokenRotated, fault.AccountInactive, fault.PasswordChangeRequired, fault.Forbidden, fault.RateLimitExceeded,
	},
	"logout":   ofSession,
	"validate": {fault.SessionInvalid},

	"beginTOTP":         slices.Concat(ofSession, ofGuess, conflict),
	"confirmTOTP":       slices.Concat(ofSession, ofSignIn, conflict),
	"disableTOTP":       slices.Concat(ofGuess, conflict),
	"newRecoveryCodes":  slices.Concat(ofGuess, conflict),
	"resetMFA":          conflict,
	"passkeyOptions":    conflict,
	"addPasskey":        {fault.Conflict, fault.TokenInvalid},
	"unlinkSSOIdentity": conflict,

	"changeEmail":     ofGuess,
	"confirmEmail":    slices.Concat(ofLink, codes{fault.EmailAlreadyExists}),
	"revertEmail":     slices.Concat(ofLink, codes{fault.EmailAlreadyExists}),
	"editOwnProfile":  conflict,
	"exportOwnData":   limited,
	"eraseOwnAccount": slices.Concat(ofGuess, conflict),

	"createEmployee":     {fault.WeakPassword, fault.NotFound, fault.EmailAlreadyExists},
	"editAccountProfile": {fault.EmailAlreadyExists},
	"grantRole":          {fault.NotFound},
	"addApp":             {fault.NotFound},
	"sync-exchange":      {fault.Forbidden},
	"sync-news":          {fault.Forbidden},
}

// errors lists the codes with which a route can refuse. Some are there twice.
func (r route) errors(operation *huma.Operation) codes {
	all := slices.Concat(ownErrors[r.id], codes{fault.PayloadTooLarge})
	add := func(applies bool, more ...fault.Code) {
		if applies {
			all = append(all, more...)
		}
	}
	changes := operation.Method != http.MethodGet
	add(r.wants == accessToken, ofSession...)
	add(r.wants != public, fault.Unauthenticated)
	add(r.staff || r.wants == accessToken && changes && !strings.HasPrefix(operation.Path, "/auth/sessions"), fault.RateLimitExceeded)
	add(r.staff && changes, fault.Conflict)
	add(operation.RequestBody != nil || len(operation.Parameters) > 0, fault.ValidationFailed)
	add(r.id != "healthz" && r.id != "jwks", fault.Unavailable)
	for _, parameter := range operation.Parameters {
		account := parameter.Name == "account_id" || parameter.Name == "usuario_id"
		add(parameter.In == "path" && account, fault.AccountNotFound)
		add(parameter.In == "path" && !account, fault.NotFound)
	}
	return all
}
