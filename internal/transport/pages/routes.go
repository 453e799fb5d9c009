package pages

import (
	"github.com/danielgtaylor/huma/v2"

	"github.com/portero-auth/portero/internal/rule/challenge"
)

// Mount adds the pages of signing in and of one's own account, and the reference of an API.
func (s *Site) Mount(document *huma.OpenAPI) {
	s.Public("GET /", s.home)
	s.Public("GET /docs", showReference(document))

	s.Public("GET /login", s.showLogin)
	s.Public("POST /login", s.login)
	s.Public("GET /login/password", s.showForcedChange)
	s.Public("POST /login/password", s.forcedChange)
	s.Public("POST /logout", s.logout)

	s.Public("GET /register", registerView.blank)
	s.Public("POST /register", s.register)
	s.Public("GET /check-email", checkEmailView.blank)
	s.Public("GET /resend-verification", resendForm.show)
	s.Public("POST /resend-verification", resendForm.send)
	s.Public("GET /forgot-password", forgotForm.show)
	s.Public("POST /forgot-password", forgotForm.send)

	// Mailed links open these two. POST on the same paths is the JSON API's.
	s.Public("GET /auth/verify-email", s.showVerify)
	s.Public("POST /verify-email", s.verify)
	s.Public("GET /auth/reset-password", s.showReset)
	s.Public("POST /reset-password", s.reset)

	s.Private("GET /account", s.showAccount)
	s.Private("GET /account/activity", s.showActivity)
	s.Private("GET /account/password", s.showChangePassword)
	s.Private("POST /account/password", s.changePassword)
	s.Private("POST /account/sessions/:id/end", s.endSession)
	s.Private("POST /account/logout-everywhere", s.logoutEverywhere)

	s.Private("GET "+reviewPath, s.showReview)
	s.Private("POST "+reviewPath, s.finishReview)

	s.mountOwnData()
	s.mountEmailChange()
	s.mountMailedCodes()
	s.mountPasskeys()
	s.mountSecondFactor()
	s.mountSSO()
}

func (s *Site) mountSecondFactor() {
	s.Public("GET /login/mfa", func(p *Page) error { return s.showSecondStep(p, nil) })
	s.Public("POST /login/mfa", s.loginWithCode)
	s.Public("GET /login/enrol", s.awaiting(challenge.Enrolment, mustEnrolView.blank))
	s.Public("POST /login/enrol", s.beginAtSignIn)
	s.Public("GET /login/enrol/confirm", s.awaiting(challenge.Enrolment, showScanAtSignIn))
	s.Public("POST /login/enrol/confirm", s.confirmAtSignIn)
	s.Public("GET /recovery-codes", showRecoveryCodes)
	s.Public("GET /recovery-codes/saved", leaveRecoveryCodes)

	const off, on = false, true
	s.Private("GET /account/mfa", s.factorForm(turnOnView, off))
	s.Private("POST /account/mfa", s.beginFactor)
	s.Private("GET /account/mfa/confirm", showOwnScan)
	s.Private("POST /account/mfa/confirm", s.confirmFactor)
	s.Private("GET /account/mfa/off", s.factorForm(turnOffView, on))
	s.Private("POST /account/mfa/off", s.disableFactor)
	s.Private("GET /account/mfa/codes", s.factorForm(newCodesView, on))
	s.Private("POST /account/mfa/codes", s.newRecoveryCodes)
}
