package passkey_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/session"
)

func TestTheOwnerManagesPasskeysAfterAFreshSignIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, stranger, key := s.Customer(ana), s.Customer(luis), passkeytest.New(s)
		made := apptest.JSON{"credential": key.Create(user.Post("/auth/passkeys/options", nil)), "nombre": "Mi <llave>"}
		stranger.Post("/auth/passkeys", made).Refused(400, fault.TokenInvalid)
		path := "/auth/passkeys/" + user.Post("/auth/passkeys", made).Expect(201).Has("dominio", "localhost").Field("id")
		user.Post("/auth/passkeys", made).Refused(400, fault.TokenInvalid)
		stranger.Post("/auth/passkeys", apptest.JSON{"credential": key.Create(user.Post("/auth/passkeys/options", nil))}).Expect(400)
		user.Post("/auth/passkeys", apptest.JSON{"credential": key.Create(user.Post("/auth/passkeys/options", nil))}).Refused(409, fault.Conflict)
		user.Post("/auth/passkeys/options", nil).Has("publicKey.excludeCredentials.#", "1")
		apptest.Equal(t, "the mail names it", strings.Contains(s.Mail.Wait(t, ana, mail.PasskeyAdded).Text, "Mi <llave>"), true)

		user.Do("PATCH", path, apptest.JSON{"nombre": strings.Repeat("x", 101)}).Refused(400, fault.ValidationFailed)
		user.Do("PATCH", path, apptest.JSON{"nombre": "Llavero"}).OK()
		stranger.Do("PATCH", path, apptest.JSON{"nombre": "Mía"}).Expect(404)
		stranger.Delete(path).Expect(404)
		thief := s.As(key.Login().OK().Field("access_token"))

		s.Time.Advance(session.FreshFor)
		for _, refusal := range []apptest.Response{user.Post("/auth/passkeys/options", nil), user.Post("/auth/passkeys", made), user.Delete(path)} {
			refusal.Refused(403, fault.Forbidden).Has("details.0.code", session.StaleSignIn)
		}
		s.As(key.Login().OK().Field("access_token")).Delete(path).Expect(204)
		s.Mail.Wait(t, ana, mail.PasskeyRemoved)
		key.Login().Refused(401, fault.InvalidCredentials)
		thief.Get("/auth/me").Refused(401, fault.SessionInvalid)
		user.Get("/auth/passkeys").OK().Has("passkeys", "[]")
		apptest.Equal(t, "audit rows", len(s.Logged("passkey_added"))+len(s.Logged("passkey_removed")), 2)
	})
}

func TestAnAccountHasAtMostTwentyPasskeys(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		late := apptest.JSON{"credential": passkeytest.New(s).Create(user.Post("/auth/passkeys/options", nil))}
		for range 20 {
			passkeytest.New(s).AddTo(user.Client)
		}
		user.Post("/auth/passkeys/options", nil).Refused(409, fault.Conflict)
		user.Post("/auth/passkeys", late).Refused(409, fault.Conflict)
		user.Get("/auth/passkeys").OK().Has("passkeys.#", "20")
	})
}

func TestPasskeysAreShownExportedMovedAndErased(t *testing.T) {
	const sameAddress = "AUTH_PUBLIC_URL=https://id.example.com"
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		key := passkeytest.New(s).AddTo(user.Client)
		user.Do("PATCH", "/auth/passkeys/"+key.ID, apptest.JSON{"nombre": "Llavero de Ana"}).OK()
		user.Get("/auth/me/export").OK().Has("passkeys.0.nombre", "Llavero de Ana")
		s.Employee("", luis, "SOPORTE").Get("/auth/accounts/"+user.ID.String()+"/passkeys").OK().Has("passkeys.0.id", key.ID)
		oidctest.SignedIn(s, luis).Open("/admin/users/" + user.ID.String()).Shows("Llavero de Ana")

		var export bytes.Buffer
		_, err := s.Import.Export(t.Context(), apptest.Operator, importer.ExportRequest{To: &export})
		apptest.Must(t, err)
		other := apptest.Start(t, dbtest.SQLite(t), sameAddress)
		_, err = other.Import.Run(t.Context(), apptest.Operator, importer.Request{File: io.NewSectionReader(bytes.NewReader(export.Bytes()), 0, int64(export.Len()))})
		apptest.Must(t, err)
		other.Post("/auth/login/passkey", apptest.JSON{"credential": key.Get(other.Post("/auth/login/passkey/options", nil))}).OK()

		user.Do("DELETE", "/auth/me", apptest.JSON{"password": apptest.Password}).Expect(204)
		apptest.Equal(t, "its name is in the database", strings.Contains(s.Dump(), "Llavero"), false)
		key.Login().Refused(401, fault.InvalidCredentials)
	}, sameAddress)
}

func TestAnIPAddressHasNoPasskeysAndSaysSo(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_PUBLIC_URL=http://192.0.2.1:8080")
	s.Customer(ana).Post("/auth/passkeys/options", nil).Refused(409, fault.Conflict)
	oidctest.SignedIn(s, ana).Open("/account/passkeys/new").Shows("está en una dirección IP")
}

func TestAnImportRefusesPasskeysThatCouldNotWork(t *testing.T) {
	s, other := apptest.Start(t, dbtest.SQLite(t)), apptest.Start(t, dbtest.SQLite(t))
	user := s.Customer(ana)
	passkeytest.New(s).AddTo(user.Client)
	s.Customer(luis)
	var export strings.Builder
	_, err := s.Import.Export(t.Context(), apptest.Operator, importer.ExportRequest{To: &export})
	apptest.Must(t, err)
	invalid := func(old, changed string) int {
		file := strings.NewReader(strings.Replace(export.String(), old, changed, 1))
		report, err := other.Import.Run(t.Context(), apptest.Operator, importer.Request{File: io.NewSectionReader(file, 0, file.Size()), SkipInvalid: true, DryRun: true})
		apptest.Must(t, err)
		return report.Invalid
	}
	apptest.Equal(t, "with a damaged key", invalid(`"clave_publica":"`, `"clave_publica":"AAAA`), 1)
	apptest.Equal(t, "with no account id", invalid(user.ID.String(), uuid.Nil.String()), 1)
	apptest.Equal(t, "as it was exported", invalid("", ""), 0)
}
