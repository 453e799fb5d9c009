package pages_test

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const brandedEmail = "eva@example.com"

func letterHolds(tb testing.TB, letter, text string) {
	tb.Helper()
	holds(tb, apptest.Response{Body: []byte(letter)}, text)
}

func picture(tb testing.TB) []byte {
	var out bytes.Buffer
	apptest.Must(tb, png.Encode(&out, image.NewGray(image.Rect(0, 0, 40, 20))))
	return out.Bytes()
}

// brandNorte gives a second tenant a brand and an employee, and returns the tenant as the API has it.
func brandNorte(s *apptest.Service) apptest.Response {
	id := s.Tenant("norte", nil)
	s.Employee("norte", brandedEmail)
	return s.Employee("", "root@example.com", "SUPER_ADMIN").Do("PATCH", "/api/v1/superadmin/clientes/"+strconv.Itoa(id), apptest.JSON{
		"nombre_comercial": "Norte <b>", "logo": picture(s.T), "color": "#ffd400", "zona_horaria": "America/Lima",
		"url_inicio": "https://norte.example/", "contacto_soporte": "ayuda@norte.example",
		"url_terminos": "https://norte.example/terms", "url_privacidad": "https://norte.example/privacy",
	}).OK()
}

func TestATenantsBrandReachesItsPagesAndMail(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		logo := brandNorte(s).Field("ruta_logo")
		marks := []string{
			"Norte &lt;b&gt;", "/assets/logo?organizacion=norte", "ffd400", `href="mailto:ayuda@norte.example"`,
			`href="https://norte.example/"`, `href="https://norte.example/terms"`, `href="https://norte.example/privacy"`,
		}
		v := arrive(s.Client)
		leadsTo(t, v.open("/?organizacion=norte"), "/login?organizacion=norte")
		s.Post("/auth/forgot-password", apptest.JSON{"email": brandedEmail}).OK()
		letter := s.Mail.Wait(t, brandedEmail, mail.Reset)
		account := signedIn(s.Client, brandedEmail).open("/account")
		holds(t, account, `action="/logout?organizacion=norte"`)
		for _, mark := range marks {
			holds(t, v.open("/login?organizacion=norte"), mark)
			holds(t, v.open(strings.TrimPrefix(letter.Link, s.URL)), mark)
			holds(t, account, mark)
			letterHolds(t, letter.HTML, mark)
			apptest.Equal(t, "the first tenant has "+mark, bytes.Contains(v.open("/login").Body, []byte(mark)), false)
		}
		leadsTo(t, v.submit("/reset-password", "token", letter.Token(), "new_password", "Otra-Vicuna-77x"), "/login?organizacion=norte")
		apptest.Equal(t, "a notice's link", s.Mail.Wait(t, brandedEmail, mail.PasswordChanged).Link, s.URL+"/login?organizacion=norte")

		robbed := s.Login(brandedEmail, "Otra-Vicuna-77x").OK().Field("refresh_token")
		s.Refresh(robbed).OK()
		s.Time.Advance(time.Minute)
		s.Refresh(robbed).Expect(http.StatusUnauthorized)
		letterHolds(t, s.Mail.Wait(t, brandedEmail, mail.TokenTheft).Text, "Soporte: ayuda@norte.example")

		served := s.Get(logo).OK()
		apptest.Equal(t, "the logo", string(served.Body), string(picture(t)))
		apptest.Equal(t, "its type", served.Header.Get("Content-Type"), "image/png")
		holds(t, s.Get("/assets/brand.css?color=%23ffd400"), "--fill: #ffd400;")
		holds(t, s.Get("/assets/brand.css?color=red}"), "--fill: #0f766e;")
	})
}

func TestALockIsToldInTheReadersTime(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		brandNorte(s)
		s.Login(brandedEmail, "wrong").Expect(http.StatusUnauthorized)
		refusal := s.Login(brandedEmail, "wrong").Expect(http.StatusForbidden)
		until, err := time.Parse(time.RFC3339, refusal.Field("bloqueado_hasta"))
		apptest.Must(t, err)
		apptest.Equal(t, "the field", until.Equal(*s.Row(brandedEmail).BloqueadoHasta), true)
		inLima := until.Add(time.Minute - 1 - 5*time.Hour).Format("02/01/2006 a las 15:04 (America/Lima)")
		refusal.Has("message", "Cuenta bloqueada hasta el "+inLima)
		letterHolds(t, s.Mail.Wait(t, brandedEmail, mail.Locked).Text, inLima)
		page := arrive(s.Client).signIn("/login?organizacion=norte", brandedEmail, "wrong")
		holds(t, page, "<time datetime=")
		holds(t, page, `href="/forgot-password?organizacion=norte">restablecer la contraseña levanta el bloqueo`)
	}, "MAX_INTENTOS_LOGIN=1")
}

func TestTheTenantSurvivesTheStepsOfASignIn(t *testing.T) {
	s := start(t)
	s.Tenant("norte", nil)
	created, err := s.Accounts.CreateEmployee(t.Context(), apptest.Operator, account.NewEmployee{
		Profile: person.Profile{Email: brandedEmail, Name: "Eva", Surname: "Paz"}, Tenant: "norte",
	})
	apptest.Must(t, err)
	const query = "?next=%2Fdocs&organizacion=norte"
	leadsTo(t, arrive(s.Client).signIn("/login"+query, brandedEmail, created.TemporaryPassword), "/login/password"+query)
	leadsTo(t, arrive(s.Client).open("/login/password"+query), "/login"+query)
}

func TestTheLanguageIsThePersonsThenTheBrowsersThenTheTenants(t *testing.T) {
	s := start(t)
	_, err := s.Tenants.Update(t.Context(), apptest.Operator, 1, tenant.TenantEdit{BrandEdit: tenant.BrandEdit{Language: new("en")}})
	apptest.Must(t, err)
	holds(t, arrive(s.With("Accept-Language", "fr")).open("/login"), `<html lang="en">`)
	s.Register(brandedEmail).Expect(http.StatusCreated)
	apptest.Equal(t, "a new customer's language", string(s.Row(brandedEmail).Idioma), "en")

	v := arrive(s.With("Accept-Language", "es-PE"))
	holds(t, v.open("/login?next=/docs"), `href="/login?lang=en&amp;next=%2Fdocs"`)
	leadsTo(t, v.open("/login?lang=en&next=%2Fdocs"), "/login?next=%2Fdocs")
	holds(t, v.open("/register"), `<html lang="en">`)
}

func TestTheConsoleSetsAndRemovesALogo(t *testing.T) {
	s := start(t)
	s.Employee("", "root@example.com", "SUPER_ADMIN")
	v := signedIn(s.Client, "root@example.com")
	upload := func(logo []byte) apptest.Response {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		file, err := form.CreateFormFile("logo", "logo.png")
		apptest.Must(t, err)
		_, err = file.Write(logo)
		apptest.Must(t, errors.Join(err, form.WriteField("csrf_token", v.csrf), form.WriteField("color", "#ffd400"), form.Close()))
		var held []string
		for name, cookie := range v.cookies {
			held = append(held, name+"="+cookie.Value)
		}
		return s.With("Cookie", strings.Join(held, "; ")).With("Content-Type", form.FormDataContentType()).Send("POST", "/admin/tenants/1/brand", &body)
	}
	holds(t, upload([]byte("<svg/>")).Expect(http.StatusBadRequest), "PNG o JPEG")
	large := append(picture(t), make([]byte, 200<<10)...)
	leadsTo(t, upload(large), "/admin/tenants/1")
	apptest.Equal(t, "the logo's size", len(s.Get("/assets/logo").Body), len(large))

	b := browsertest.Start(t, s.URL).Visit("/login").Look("brand-login")
	b.Fill("#email", "root@example.com").Fill("#password", apptest.Password).Enter().Visit("/admin/tenants/1").Look("brand-console")
	b.Fill("#contacto_soporte", "Anexo 12").Enter().Shows("Anexo 12")
	apptest.Equal(t, "the logo after a save with no file", len(s.Get("/assets/logo").Body), len(large))

	leadsTo(t, v.submit("/admin/tenants/1/brand", "quitar_logo", "on"), "/admin/tenants/1")
	holds(t, s.Get("/assets/logo").OK(), "<svg")
}

func TestTheBrandStaysWithABrowserThatHasSignedIn(t *testing.T) {
	s := start(t)
	brandNorte(s)
	const name, login = "Norte &lt;b&gt;", "/login?organizacion=norte"
	v := signedIn(s.With("Sec-Fetch-Mode", "navigate"), brandedEmail)
	for _, path := range []string{"/oauth/device", "/forgot-password", "/nowhere"} {
		holds(t, v.open(path), name)
	}
	holds(t, v.open("/register"), "Cree su cuenta · Portero")
	leadsTo(t, v.submit("/account/logout-everywhere"), login)
	holds(t, v.open("/forgot-password"), "· Portero")
	holds(t, v.open("/sso/norte/nobody/start").Expect(http.StatusNotFound), name)

	v = signedIn(s.Client, brandedEmail)
	apptest.Must(t, s.Accounts.Block(t.Context(), apptest.Operator, s.Row(brandedEmail).ID, ""))
	leadsTo(t, v.open("/account"), "/login?next=%2Faccount&organizacion=norte")

	v = arrive(s.Client)
	v.submit("/register?organizacion=norte", "email", ana, "password", "Otra-Vicuna-77x", "nombre", "Ana", "apellido", "Ruiz")
	leadsTo(t, v.submit("/verify-email", "token", s.Mail.Wait(t, ana, mail.Verify).Token()), "/account")
	const moved = "ana.ruiz@example.com"
	leadsTo(t, v.submit("/account/email", "email", moved, "password", "Otra-Vicuna-77x"), "/account")
	leadsTo(t, arrive(s.Client).submit("/confirm-email", "token", s.Mail.Wait(t, moved, mail.ConfirmEmail).Token()), "/?organizacion=norte")
	leadsTo(t, v.submit("/account/erase", "password", "Otra-Vicuna-77x"), login)
}

func TestAuthenticatorsListAnAccountUnderItsTenantsName(t *testing.T) {
	s := start(t)
	brandNorte(s)
	for name, user := range map[string]apptest.User{"Norte <b>": s.NewSession(brandedEmail), "Portero": s.Customer(ana)} {
		user.Post("/auth/passkeys/options", nil).OK().Has("publicKey.rp.name", name)
		address, err := url.Parse(user.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).OK().Field("otpauth_url"))
		apptest.Must(t, err)
		apptest.Equal(t, "the issuer", address.Query().Get("issuer"), name)
	}
}

func TestMailThatAnswersAPageIsInTheChosenLanguage(t *testing.T) {
	s := start(t, "MAX_INTENTOS_LOGIN=1")
	s.Customer(ana)
	customer := s.Customer(brandedEmail)
	s.Employee("", "root@example.com", "SUPER_ADMIN")
	v := arrive(s.With("Sec-Fetch-Mode", "navigate"))
	leadsTo(t, v.open("/nowhere?lang=en"), "/nowhere")

	v.submit("/forgot-password", "email", ana)
	reset := s.Mail.Wait(t, ana, mail.Reset)
	letterHolds(t, reset.Subject, "Reset your password")
	v.submit("/reset-password", "token", reset.Token(), "new_password", "Otra-Vicuna-77x")
	letterHolds(t, s.Mail.Wait(t, ana, mail.PasswordChanged).Subject, "Your password was changed")

	// Neither a guesser nor staff choose for the owner.
	v.signIn("/login", ana, "wrong")
	letterHolds(t, s.Mail.Wait(t, ana, mail.Locked).Subject, "Su cuenta fue bloqueada")
	leadsTo(t, v.signIn("/login", "root@example.com", apptest.Password), "/account")
	v.submit("/admin/users/" + customer.ID.String() + "/send-reset").Expect(http.StatusSeeOther)
	letterHolds(t, s.Mail.Wait(t, brandedEmail, mail.Reset).Subject, "Restablezca su contraseña")
}

func TestTheAPITakesALogoThatFitsItsBody(t *testing.T) {
	s := start(t)
	root := s.Employee("", "root@example.com", "SUPER_ADMIN")
	const tenants, room = "/api/v1/superadmin/clientes", 47 << 10
	largest := append(picture(t), make([]byte, room-len(picture(t)))...)
	root.Post(tenants, apptest.JSON{"codigo_cliente": "sur", "subdominio": "sur", "razon_social": "Sur", "logo": largest}).Expect(http.StatusCreated)
	root.Do("PATCH", tenants+"/1", apptest.JSON{"logo": largest}).OK()
	apptest.Equal(t, "the logo's size", len(s.Get("/assets/logo").Body), room)
	root.Do("PATCH", tenants+"/1", apptest.JSON{"logo": append(largest, make([]byte, 1<<10)...)}).Refused(http.StatusRequestEntityTooLarge, "PAYLOAD_TOO_LARGE")
	root.Do("PATCH", tenants+"/1", apptest.JSON{"logo": "data:image/png"}).Has("details.0.message", "Debe estar en base64")
}
