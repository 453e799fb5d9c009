package app_test

import "github.com/portero-auth/portero/internal/rule/link"

// costNote is what the walk cannot find out about a route by itself. Most routes need none.
type costNote struct {
	// inputs take the route past its guards, as a live token does. A stranger sends them, unless there is a sender.
	inputs []input
	sender visitorKind
	// These say why the route may lack one limit, or why no input need reach it.
	notByAddress, notByAccount, notReached string
}

const (
	othersCouldUseItUp = "a stranger could use up the owner's share; lockout bounds the guesses"
	noAccountYet       = "each request is for a new account"
	endsOwnSessions    = "each session cost a sign-in, and a thief must not be able to prevent its end"
	spendsALink        = "it works once, and its link cost a request that has a limit"
	followsAProvider   = "it works once, after a sign-in at a provider that has a limit"
	onlyShows          = "it only reads, to show a form"
	sameAsTheAPI       = "it takes a passkey of the visitor's, and has the limit of the API's route"
	onlyRedirects      = "it only redirects to its GET"
	readsWithAKey      = "it only reads, for a service that has a key"
)

var costNotes = map[string]costNote{
	"POST /auth/login":          {inputs: []input{wrongPassword}, notByAccount: othersCouldUseItUp},
	"POST /login":               {inputs: []input{wrongPassword}, notByAccount: othersCouldUseItUp},
	"POST /auth/login/mfa":      {inputs: []input{mustGiveCode}},
	"POST /login/mfa":           {inputs: []input{mustGiveCode}},
	"POST /login/password":      {inputs: []input{mustChangePassword}},
	"POST /login/enrol":         {inputs: []input{mustEnrol}, notReached: "it stores one secret in place of the last"},
	"POST /login/enrol/confirm": {inputs: []input{mustEnrol}},

	"POST /auth/register":       {inputs: []input{newEmail}, notByAccount: noAccountYet},
	"POST /register":            {inputs: []input{newEmail}, notByAccount: noAccountYet},
	"POST /auth/verify-email":   {inputs: []input{liveLink(link.Verification)}, notByAddress: spendsALink},
	"POST /verify-email":        {inputs: []input{liveLink(link.Verification)}, notByAddress: spendsALink},
	"POST /auth/reset-password": {inputs: []input{liveLink(link.Reset)}},
	"GET /auth/reset-password":  {inputs: []input{liveLink(link.Reset)}},
	"POST /reset-password":      {inputs: []input{liveLink(link.Reset)}},

	"POST /auth/login/passkey/options":         {inputs: []input{firstStep}},
	"GET /account/passkeys/new":                {inputs: []input{justSignedIn}},
	"POST /login/mfa/passkey":                  {inputs: []input{mustGiveCode}},
	"POST /account/passkey/:passkey_id":        {notReached: sameAsTheAPI},
	"POST /account/passkey/:passkey_id/remove": {notReached: sameAsTheAPI},
	"GET /login/email":                         {notReached: onlyShows},
	"POST /login/email/code":                   {inputs: []input{askedForCode}},
	"GET /auth/confirm-email":                  {notReached: onlyShows},
	"GET /auth/revert-email":                   {notReached: onlyShows},
	"POST /auth/confirm-email":                 {notReached: spendsALink},
	"POST /auth/revert-email":                  {notReached: spendsALink},
	"POST /confirm-email":                      {notReached: spendsALink},
	"POST /revert-email":                       {notReached: spendsALink},
	"POST /account/review":                     {notReached: "it clears one mark, which a reset set"},

	"POST /auth/change-password": {inputs: []input{samePassword, wrongPassword, mustChangePassword}, sender: customer},
	"POST /account/password":     {inputs: []input{samePassword, wrongPassword}, sender: customer},

	"POST /auth/refresh": {inputs: []input{deadSession, liveSession}, notByAddress: "one server refreshes for many, and each session has a limit"},

	"POST /auth/logout":               {inputs: []input{deadSession, liveSession}, notByAddress: endsOwnSessions},
	"POST /logout":                    {notByAddress: endsOwnSessions},
	"DELETE /auth/sessions":           {notByAddress: endsOwnSessions},
	"POST /account/logout-everywhere": {notByAddress: endsOwnSessions},
	"DELETE /auth/sessions/:id":       {notReached: endsOwnSessions},
	"POST /account/sessions/:id/end":  {notReached: endsOwnSessions},

	"POST /auth/sso/exchange":               {notReached: followsAProvider},
	"DELETE /auth/sso/identities/:provider": {notReached: followsAProvider},
	"POST /account/sso/:provider/unlink":    {notReached: followsAProvider},

	"GET /oauth/authorize":                   {inputs: []input{appRequest}, sender: customer},
	"GET /oauth/continue":                    {inputs: []input{waitingRequest}, sender: customer},
	"POST /oauth/continue":                   {notReached: "its request is in its address; it counts by account, like the GET"},
	"GET /oauth/device/qr":                   {notReached: "it only draws"},
	"POST /oauth/authorize":                  {notReached: onlyRedirects},
	"POST /oauth/logout":                     {notReached: onlyRedirects},
	"POST /oauth/logout/confirm":             {notByAddress: endsOwnSessions},
	"POST /oauth/token":                      {inputs: []input{asApp, wrongSecret}},
	"POST /oauth/device_authorization":       {inputs: []input{asApp, wrongSecret}},
	"POST /oauth/introspect":                 {inputs: []input{asApp, wrongSecret}},
	"POST /oauth/revoke":                     {inputs: []input{asApp, wrongSecret}},
	"GET /oauth/userinfo":                    {inputs: []input{appToken}},
	"POST /oauth/userinfo":                   {inputs: []input{appToken}},
	"POST /admin/apps/:app/rotate-secret":    {inputs: []input{rotationForm}, sender: superadmin},
	"DELETE /auth/me/apps/:client_id":        {notReached: endsOwnSessions},
	"POST /account/apps/:client_id/withdraw": {notReached: endsOwnSessions},

	"GET /auth/revocations":      {notReached: readsWithAKey},
	"GET /api/v1/sync/news":      {notReached: readsWithAKey},
	"POST /api/v1/sync/exchange": {notReached: "a shop's key writes in bulk by design, and can be revoked"},
}
