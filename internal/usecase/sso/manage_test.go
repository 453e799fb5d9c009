package sso_test

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

func TestAProviderSignsInNobodyAboveWhoeverAddedIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx := t.Context()
		s.Employee("", "root@example.com", "SUPER_ADMIN")
		admin, clerk := actorOf(s, s.Employee("", "admin@example.com", "ADMIN")), s.Employee("", ana)
		p := addProvider(s, admin, sso.NewProvider{TrustEmail: true})
		refusedPage(t, p.arrive(user("s-1", "root@example.com")), 403, fault.Forbidden)
		apptest.Equal(t, "identities", identities(s), 0)

		// Neither a promotion after linking nor an operator's edit widens it.
		code := p.code(user("s-2", ana))
		apptest.Must(t, s.Roles.Grant(ctx, apptest.Operator, clerk.ID, "SUPER_ADMIN", time.Time{}))
		apptest.Must(t, s.SSO.Update(ctx, apptest.Operator, "", p.Code, sso.ProviderEdit{Name: new("Acme")}))
		p.exchange(code).Refused(403, fault.Forbidden)
		refusedPage(t, p.arrive(user("s-2", ana)), 403, fault.Forbidden)

		operators := addProvider(s, apptest.Operator, sso.NewProvider{Code: "staff", TrustEmail: true})
		operators.signIn(user("s-1", "root@example.com"))
		apptest.Equal(t, "edit from below", fault.CodeOf(s.SSO.Update(ctx, admin, "", "staff", sso.ProviderEdit{TrustEmail: new(false)})), fault.Forbidden)
		apptest.Equal(t, "removal from below", fault.CodeOf(s.SSO.Remove(ctx, admin, "", "staff")), fault.Forbidden)

		// A level alone is not enough: the permissions count too.
		s.Write(func(tx *database.Tx) error {
			return tx.Rol.Create().SetCodigoRol("IT").SetNombre("IT").SetNivelAcceso(4).SetPermisos([]string{"GESTIONAR_SSO"}).Exec(ctx)
		})
		narrow := addProvider(s, actorOf(s, s.Employee("", "it@example.com", "IT")), sso.NewProvider{Code: "it", TrustEmail: true})
		refusedPage(t, narrow.arrive(user("s-3", "admin@example.com")), 403, fault.Forbidden)
	}, withApp)
}

func TestAProviderTakesOnNeitherServicesPermissionsNorTemporaryRoles(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx := t.Context()
		s.Write(func(tx *database.Tx) error {
			tx.Rol.Create().SetCodigoRol("CAJERO").SetNombre("Cajero").SetNivelAcceso(1).SetPermisos([]string{"pos:refund"}).ExecX(ctx)
			return tx.Rol.Create().SetCodigoRol("IT").SetNombre("IT").SetNivelAcceso(4).SetPermisos([]string{"GESTIONAR_SSO"}).Exec(ctx)
		})
		cashier, admin := user("s-1", s.Employee("", ana, "CAJERO").Email), s.Employee("", "admin@example.com", "ADMIN")
		narrow := addProvider(s, actorOf(s, s.Employee("", "it@example.com", "IT")), sso.NewProvider{Code: "it", TrustEmail: true})
		refusedPage(t, narrow.arrive(cashier), 403, fault.Forbidden)
		addProvider(s, actorOf(s, admin), sso.NewProvider{Code: "admins", TrustEmail: true}).signIn(cashier)

		temp := actorOf(s, s.Employee("", "temp@example.com"))
		apptest.Must(t, s.Roles.Grant(ctx, apptest.Operator, temp.Account, "ADMIN", s.Clock.Now().Add(time.Hour)))
		borrowed := addProvider(s, temp, sso.NewProvider{Code: "temp", TrustEmail: true})
		refusedPage(t, borrowed.arrive(user("s-2", admin.Email)), 403, fault.Forbidden)
		borrowed.signIn(user("s-3", s.Customer("eva@example.com").Email))

		apptest.Must(t, s.SSO.Update(ctx, temp, "", "admins", sso.ProviderEdit{TrustEmail: new(false), Domains: &[]string{}}))
		for _, edit := range []sso.ProviderEdit{{TrustEmail: new(true)}, {Domains: &[]string{"example.org"}}} {
			apptest.Equal(t, "trusting more", fault.CodeOf(s.SSO.Update(ctx, temp, "", "admins", edit)), fault.Forbidden)
		}
	}, withApp)
}

func TestManagingProviders(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, p := t.Context(), open(s)
		s.Tenant("norte", nil)
		north, support := actorOf(s, s.Employee("norte", "admin@example.com", "ADMIN")), actorOf(s, s.Employee("", "help@example.com", "SOPORTE"))
		_, err := s.SSO.Add(ctx, support, p.settings(sso.NewProvider{Code: "mine"}))
		apptest.Equal(t, "without the permission", fault.CodeOf(err), fault.Forbidden)
		_, err = s.SSO.Add(ctx, north, p.settings(sso.NewProvider{Code: "mine", Tenant: "principal"}))
		apptest.Equal(t, "in another tenant", fault.CodeOf(err), fault.ValidationFailed)
		_, err = s.SSO.Add(ctx, apptest.Operator, p.settings(sso.NewProvider{}))
		apptest.Equal(t, "twice", fault.CodeOf(err), fault.Conflict)
		_, err = s.SSO.Add(ctx, apptest.Operator, sso.NewProvider{Code: "a/b", Issuer: "%", Domains: []string{"no domain"}})
		refusal, _ := fault.As(err)
		apptest.Equal(t, "problems", len(refusal.Details), 5)
		listed, err := s.SSO.List(ctx, north, "")
		apptest.Must(t, err)
		apptest.Equal(t, "another tenant's list", len(listed), 0)
		apptest.Equal(t, "another tenant's removal", fault.CodeOf(s.SSO.Remove(ctx, north, "", p.Code)), fault.NotFound)

		p.signIn(user("s-1", ana))
		code := p.code(user("s-1", ana))
		apptest.Must(t, s.SSO.Remove(ctx, apptest.Operator, "", p.Code))
		p.exchange(code).Refused(401, fault.Unauthenticated)
		apptest.Equal(t, "identities", identities(s), 0)
		apptest.Equal(t, "provider", s.Row(ana).ProveedorAutenticacion, cuentausuario.ProveedorAutenticacionLocal)
	}, withApp)
}

func TestInProductionOnlyAnOperatorMayNameAPrivateAddress(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		admin, p := actorOf(s, s.Employee("", "admin@example.com", "ADMIN")), startProvider(s)
		production := apptest.Start(t, s.Config.Database,
			"AUTH_ENV=production", "AUTH_PUBLIC_URL=https://auth.example.com", "AUTH_TRUSTED_PROXIES=127.0.0.1/32", "AUTH_BCRYPT_COST=12")
		plain := p.settings(sso.NewProvider{})
		secure := plain
		secure.Issuer = strings.Replace(plain.Issuer, "http:", "https:", 1)

		_, overHTTP := production.SSO.Add(t.Context(), admin, plain)
		_, private := production.SSO.Add(t.Context(), admin, secure)
		_, reached := production.SSO.Add(t.Context(), apptest.Operator, secure)
		for want, err := range map[string]error{"must be an https": overHTTP, "not at a public address": private, "HTTP response to HTTPS": reached} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	})
}

func TestClientSecretsAreSealedAndCanMoveToANewKey(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p := open(s)
		if strings.Contains(string(s.DB.ProveedorIdentidad.Query().OnlyX(t.Context()).ClientSecret)+s.Dump(), p.ClientSecret) {
			t.Error("the client secret is readable in the database")
		}
		rotated := apptest.Start(t, s.Config.Database,
			"AUTH_SECRET_KEY=a newer secret for tests, and nothing else", "AUTH_SECRET_KEY_PREVIOUS="+s.Config.Secret.Key, withApp)
		for _, want := range []int{1, 0} {
			count, err := rotated.SSO.Reseal(t.Context())
			apptest.Must(t, err)
			apptest.Equal(t, "resealed", count, want)
		}
		p.s, p.CallbackURL = rotated, rotated.SSO.CallbackURL(p.Tenant, p.Code)
		p.signIn(user("s-1", ana))
	}, "AUTH_SECRET_KEY=an-older-secret-for-tests-and-nothing-else")
}
