package app_test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// input prepares a request, and returns the fields that it adds to routeForm. What it costs itself is not counted.
type input func(*walk, *visitor) url.Values

// usualInput names the visitor's own account, and has tokens that are well formed but unknown.
func usualInput(_ *walk, v *visitor) url.Values {
	unknown, _ := token.NewOpaque()
	return url.Values{"email": {v.email}, "token": {unknown}, "refresh_token": {unknown}, "mfa_token": {unknown}}
}

func wrongPassword(_ *walk, v *visitor) url.Values {
	return url.Values{"email": {v.email}, "password": {"Equivocada-1"}, "current_password": {"Equivocada-1"}}
}

func samePassword(*walk, *visitor) url.Values { return url.Values{"new_password": {apptest.Password}} }

func firstStep(*walk, *visitor) url.Values { return url.Values{"mfa_token": {""}} }

func askedForCode(w *walk, v *visitor) url.Values {
	if v.held == "" {
		v.submit("/login/email", url.Values{"email": {v.email}}).Expect(http.StatusSeeOther)
		v.held = "in a cookie"
	}
	return nil
}

func justSignedIn(_ *walk, v *visitor) url.Values {
	if v.held == "" {
		v.submit("/login", url.Values{"email": {v.email}, "password": {apptest.Password}}).Expect(http.StatusSeeOther)
		v.held = "in a cookie"
	}
	return nil
}

func newEmail(w *walk, _ *visitor) url.Values {
	w.serial++
	return url.Values{"email": {fmt.Sprintf("new%d@example.com", w.serial)}}
}

// liveLink comes with the current password, which a reset refuses after hashing and without spending the link.
func liveLink(kind link.Kind) input {
	return func(w *walk, v *visitor) url.Values {
		if v.held == "" {
			plain, hash := token.NewOpaque()
			w.Write(func(tx *database.Tx) error {
				if err := tx.CuentaUsuario.UpdateOneID(v.id).SetEmailVerificado(kind != link.Verification).Exec(w.T.Context()); err != nil {
					return err
				}
				return tx.TokenRecuperacion.Create().SetCuentaUsuarioID(v.id).SetTipoToken(kind).SetTokenHash(hash).
					SetFechaExpiracion(w.Clock.Now().Add(time.Hour)).Exec(w.T.Context())
			})
			v.held = plain
		}
		return url.Values{"token": {v.held}, "new_password": {apptest.Password}}
	}
}

func liveSession(w *walk, v *visitor) url.Values {
	if v.held == "" {
		v.held = w.NewSession(v.email).RefreshToken
	}
	return url.Values{"refresh_token": {v.held}}
}

func deadSession(w *walk, v *visitor) url.Values {
	if v.held == "" {
		ended := w.NewSession(v.email)
		ended.Post("/auth/logout", nil).Expect(http.StatusNoContent)
		v.held = ended.RefreshToken
	}
	return url.Values{"refresh_token": {v.held}}
}

// halfSignedIn gives the visitor a sign-in of an employee that awaits one more step, in the browser and as a token.
func halfSignedIn(prepare func(w *walk, in person.New)) input {
	return func(w *walk, v *visitor) url.Values {
		if v.held == "" {
			email := "staff." + v.email
			prepare(w, person.New{Profile: person.Profile{Email: email, Name: "Luis", Surname: "Vega"}, Employee: true})
			if w.onAPI() {
				refusal := w.Login(email, apptest.Password).Expect(http.StatusForbidden)
				v.held = cmp.Or(refusal.Field("temp_token"), refusal.Field("mfa_token"))
				v.Client = v.As(v.held)
			} else {
				v.submit("/login", url.Values{"email": {email}, "password": {apptest.Password}}).Expect(http.StatusSeeOther)
				v.held = "in a cookie"
			}
		}
		return url.Values{"mfa_token": {v.held}, "new_password": {apptest.Password}}
	}
}

var (
	mustChangePassword = halfSignedIn(func(w *walk, in person.New) {
		in.Temporary = true
		w.Create("", in)
	})
	mustGiveCode = halfSignedIn(func(w *walk, in person.New) {
		w.Create("", in)
		// Not mfatest.Enrol, which moves the clock, and so would open the next window of each limit.
		user := w.NewSession(in.Email)
		app := mfatest.New(w.Service, user.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).OK().Field("secret"))
		user.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": app.Code(0)}).OK()
	})
	mustEnrol = halfSignedIn(func(w *walk, in person.New) {
		w.serial++
		code := fmt.Sprint("strict", w.serial)
		id := w.Tenant(code, nil)
		w.Write(func(tx *database.Tx) error {
			return tx.Organizacion.UpdateOneID(id).SetMfaRequerido(organizacion.MfaRequeridoEmpleados).Exec(w.T.Context())
		})
		w.Create(code, in)
	})
)

func asApp(w *walk, _ *visitor) url.Values {
	return url.Values{"client_id": {w.app.ClientID.String()}, "client_secret": {w.app.Secret}, "grant_type": {apps.ClientCredentials}}
}

func wrongSecret(w *walk, _ *visitor) url.Values {
	return url.Values{"client_id": {w.app.ClientID.String()}, "client_secret": {"wrong"}}
}

func rotationForm(w *walk, _ *visitor) url.Values {
	app, err := w.Apps.Get(w.T.Context(), apptest.Operator, "shop")
	apptest.Must(w.T, err)
	form := url.Values{"solape_horas": {"0"}}
	if app.OldSecretUntil != nil {
		form.Set("visto", app.OldSecretUntil.Format(time.RFC3339Nano))
	}
	return form
}

func appRequest(w *walk, _ *visitor) url.Values {
	address, err := url.Parse(w.app.Request())
	apptest.Must(w.T, err)
	return address.Query()
}

func waitingRequest(w *walk, _ *visitor) url.Values {
	next, err := url.Parse(oidctest.NewVisitor(w.Service).Open(w.app.Request()).URL.Query().Get("next"))
	apptest.Must(w.T, err)
	return next.Query()
}

func appToken(w *walk, v *visitor) url.Values {
	if v.held == "" {
		v.held = w.app.Enter(oidctest.SignedIn(w.Service, v.email)).Access
		v.Client = v.As(v.held)
	}
	return nil
}
