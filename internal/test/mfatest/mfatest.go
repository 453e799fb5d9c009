// Package mfatest plays an authenticator app in tests.
package mfatest

import (
	"crypto/hmac"
	"crypto/sha1" //nolint:gosec // RFC 6238's hash
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"strings"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
)

// Step is how long an app shows one code.
const Step = 30 * time.Second

// App is an authenticator app on the service's clock. It shares no code with the service, so that each checks the other.
type App struct {
	Secret string
	// Recovery holds the codes that Enrol was given.
	Recovery []string

	service *apptest.Service
}

// New returns an app that has been given a secret, with or without spaces.
func New(s *apptest.Service, secret string) *App {
	return &App{Secret: strings.ReplaceAll(secret, " ", ""), service: s}
}

// Enrol turns a user's second factor on over the API.
func Enrol(s *apptest.Service, user apptest.User) *App {
	s.T.Helper()
	app := New(s, user.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).OK().Field("secret"))
	app.Recovery = apptest.Decode[struct {
		Codes []string `json:"recovery_codes"`
	}](user.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": app.Next()}).OK()).Codes
	return app
}

// Require makes the first tenant demand a second factor of "empleados" or "administradores".
func Require(s *apptest.Service, ofWhom organizacion.MfaRequerido) {
	s.T.Helper()
	s.Write(func(tx *database.Tx) error {
		return tx.Organizacion.UpdateOneID(database.FirstTenant).SetMfaRequerido(ofWhom).Exec(s.T.Context())
	})
}

// Next moves the clock to the start of the next step, and returns its code.
func (a *App) Next() string {
	now := a.service.Time.Now()
	a.service.Time.Advance(now.Truncate(Step).Add(Step).Sub(now))
	return a.Code(0)
}

// Code is what the app shows if its clock is this many steps ahead.
func (a *App) Code(steps int) string {
	a.service.T.Helper()
	key, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(a.Secret)
	apptest.Must(a.service.T, err)
	return CodeAt(key, a.service.Time.Now().Add(time.Duration(steps)*Step))
}

// CodeAt is RFC 6238 with six digits.
func CodeAt(key []byte, at time.Time) string {
	mac := hmac.New(sha1.New, key)
	mac.Write(binary.BigEndian.AppendUint64(nil, uint64(at.Unix()/30)))
	sum := mac.Sum(nil)
	return fmt.Sprintf("%06d", binary.BigEndian.Uint32(sum[sum[len(sum)-1]&0xf:])&0x7fffffff%1_000_000)
}
