package guarded

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/guard/ginguard"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
)

const ana, luis = "ana@example.com", "luis@example.com"

// shop is a whole Portero, an app of it, a clerk who may refund, and a guarded service.
type shop struct {
	*apptest.Service
	app   oidctest.App
	clerk apptest.User
	guard *guard.Guard
}

func onEachShop(t *testing.T, permissions []string, test func(s shop)) {
	apptest.Each(t, func(t *testing.T, service *apptest.Service) {
		s := shop{Service: service}
		_, err := s.Roles.Create(t.Context(), apptest.Operator, role.NewRole{Code: "CAJA", RoleEdit: role.RoleEdit{Name: new("Caja"), Permissions: &permissions}})
		apptest.Must(t, err)
		s.clerk = s.Employee("", luis, "CAJA")
		s.app = oidctest.Add(service, apps.NewApp{AppEdit: apps.AppEdit{
			Grants: &[]string{"authorization_code", "refresh_token", "client_credentials"}, Scopes: &[]string{"stock:read", "stock:write"}, Role: new("CAJA"),
		}})
		s.guard = s.newGuard(guard.Config{FeedKey: shopFeedKey, StaleAfter: 24 * time.Hour})
		test(s)
	}, "AUTH_FEED_KEYS="+shopFeedKey)
}

const shopFeedKey = "a-feed-key-for-tests-of-32-characters"

func (s shop) newGuard(cfg guard.Config) *guard.Guard {
	cfg.URL, cfg.Now, cfg.Logger = s.Config.PublicURL, s.Time.Now, slog.New(slog.DiscardHandler)
	g, err := guard.New(cfg)
	apptest.Must(s.T, err)
	s.T.Cleanup(g.Close)
	return g
}

func (s shop) machine(pairs ...string) string {
	return s.app.Keep(s.app.Call("token", append(pairs, "grant_type", "client_credentials")...)).Access
}

// answer is the status, error and challenge with which a rule answers a token. net/http, Gin and Check must agree.
func (s shop) answer(rule guard.Rule, token string) string {
	s.T.Helper()
	engine := gin.New()
	engine.GET("/", ginguard.Enforce(s.guard, rule), func(c *gin.Context) { c.Status(http.StatusNoContent) })
	plain := s.guard.Enforce(rule)(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) }))
	var answers []string
	for _, router := range []http.Handler{plain, engine} {
		got := call(router, "/", http.Header{"Authorization": {"Bearer " + token}})
		answers = append(answers, strings.TrimSpace(fmt.Sprintln(got.Code, apptest.Field(got.Body.Bytes(), "error"), got.Header().Get("WWW-Authenticate"))))
	}
	apptest.Equal(s.T, "Gin's answer", answers[1], answers[0])
	want := map[string]error{"401": guard.ErrUnauthenticated, "403": guard.ErrForbidden, "503": guard.ErrUnavailable}[answers[0][:3]]
	if strings.Contains(answers[0], "STEP_UP_REQUIRED") {
		want = guard.ErrStepUp
	}
	if _, err := s.guard.Check(s.T.Context(), token, rule); !errors.Is(err, want) {
		s.T.Errorf("Check() = %v where the answer is %s", err, answers[0])
	}
	return answers[0]
}

const (
	admitted  = "204"
	forbidden = "403 FORBIDDEN"
	dead      = "401 UNAUTHENTICATED Bearer"
	stepUp    = `401 STEP_UP_REQUIRED Bearer error="insufficient_user_authentication", `
)

func lacks(scope string) string {
	return forbidden + ` Bearer error="insufficient_scope", scope="` + scope + `"`
}

var refund = []string{"pos:refund"}

func TestWhatEachKindOfTokenGetsFromEachRule(t *testing.T) {
	onEachShop(t, []string{"pos:refund", "pos:sell"}, func(s shop) {
		s.Customer(ana)
		clerk := oidctest.SignedIn(s.Service, luis)
		tokens := [5]string{
			s.app.Enter(clerk, "scope", "roles stock:read").Access, s.app.Enter(clerk, "scope", "openid").Access,
			s.app.Enter(oidctest.SignedIn(s.Service, ana), "scope", "roles stock:read stock:write").Access, s.machine("scope", "stock:read"), s.clerk.AccessToken,
		}
		const ok, no, all = admitted, forbidden, guard.PeopleAndMachines
		read, both, roles, weak := lacks("stock:read"), lacks("stock:read stock:write"), lacks("roles"), stepUp+`acr_values="mfa"`
		for _, test := range []struct {
			rule guard.Rule
			want [5]string // the clerk with scopes and with none, a customer, a machine, and the clerk over the JSON API
		}{
			{guard.Rule{}, [5]string{ok, ok, ok, no, ok}},
			{guard.Rule{Callers: guard.Machines}, [5]string{no, no, no, ok, no}},
			{guard.Rule{Callers: all, Type: guard.Customer}, [5]string{no, no, ok, ok, no}},
			{guard.Rule{Callers: all, Scopes: []string{"stock:read"}}, [5]string{ok, read, ok, ok, read}},
			{guard.Rule{Callers: all, Scopes: []string{"stock:read", "stock:write"}}, [5]string{both, both, ok, both, both}},
			{guard.Rule{Permissions: refund}, [5]string{ok, roles, no, no, roles}},
			{guard.Rule{Callers: all, Permissions: []string{"pos:refund", "pos:sell"}}, [5]string{ok, roles, no, ok, roles}},
			{guard.Rule{Callers: all, Permissions: []string{"pos:refund", "pos:void"}}, [5]string{no, roles, no, no, roles}},
			{guard.Rule{Callers: all, Roles: []string{"ADMIN", "CAJA"}}, [5]string{ok, roles, no, ok, roles}},
			{guard.Rule{Callers: all, Roles: []string{"ADMIN"}}, [5]string{no, roles, no, no, roles}},
			{guard.Rule{Callers: all, SecondFactor: true}, [5]string{weak, weak, weak, ok, "403 MFA_REQUIRED"}},
			{guard.Rule{Callers: all, MaxAge: time.Hour}, [5]string{ok, ok, ok, ok, no}},
			{guard.Rule{Permissions: refund, SecondFactor: true}, [5]string{weak, roles, no, no, roles}},
		} {
			for i, token := range tokens {
				if got := s.answer(test.rule, token); got != test.want[i] {
					s.T.Errorf("%+v, token %d: got %s, want %s", test.rule, i, got, test.want[i])
				}
			}
		}
	})
}

func TestAnAppsTokenSaysWhoHoldsIt(t *testing.T) {
	onEachShop(t, refund, func(s shop) {
		began := s.Time.Now().Truncate(time.Second)
		tokens := s.app.Enter(oidctest.SignedIn(s.Service, luis), "scope", "openid roles")
		for range 2 {
			user, err := s.guard.Verify(s.T.Context(), tokens.Access)
			apptest.Must(s.T, err)
			apptest.Equal(s.T, "the user", fmt.Sprintln(user.AccountID, user.ClientID, user.Machine, user.Scopes, user.Roles, user.Permissions),
				fmt.Sprintln(s.clerk.ID, s.app.ClientID, "false [openid roles] [CAJA] [pos:refund]"))
			apptest.Equal(s.T, "signed in just now", !user.AuthTime.Before(began) && !user.AuthTime.After(s.Time.Now()), true)
			user.Scopes[0], user.Roles[0], user.Permissions[0] = "changed", "by a", "handler"
		}
		apptest.Equal(s.T, "an ID token", s.answer(guard.Rule{}, tokens.Identity), dead)

		third, visitor := oidctest.Add(s.Service, apps.NewApp{Code: "coupons", ThirdParty: true}), oidctest.SignedIn(s.Service, luis)
		theirs := third.Keep(third.Redeem(visitor.Open(third.Request()).Decide("allow").Code())).Access
		apptest.Equal(s.T, "a third party's token", s.answer(guard.Rule{}, theirs), dead)
		s.guard = s.newGuard(guard.Config{Audience: third.ClientID.String()})
		apptest.Equal(s.T, "at its own service", s.answer(guard.Rule{}, theirs), admitted)
	})
}

func TestOnlyARuleAdmitsAMachineUntilItsTokensAreRevoked(t *testing.T) {
	onEachShop(t, refund, func(s shop) {
		token, rule := s.machine(), guard.Rule{Callers: guard.Machines}
		user, err := s.guard.Check(s.T.Context(), token, rule)
		want := guard.User{
			Machine: true, ClientID: s.app.ClientID.String(), SessionID: oidctest.Claim(token, "sid"), TenantID: 1, ExpiresAt: user.ExpiresAt,
			Scopes: []string{"stock:read", "stock:write"}, Roles: []string{"CAJA"}, Permissions: refund,
		}
		if err != nil || !reflect.DeepEqual(user, want) {
			s.T.Fatalf("Check() = %+v, %v; want %+v", user, err, want)
		}
		for _, each := range []string{token, s.machine()} { // seen, and not
			_, err = s.guard.Verify(s.T.Context(), each)
			apptest.Equal(s.T, "Verify refuses", errors.Is(err, guard.ErrUnauthenticated), true)
			for name, router := range routers(s.guard) {
				apptest.Equal(s.T, "Require on "+name, call(router, "/any", http.Header{"Authorization": {"Bearer " + each}}).Code, 401)
			}
		}

		s.app.App, err = s.Apps.RotateSecret(s.T.Context(), apptest.Operator, "shop", 0)
		apptest.Must(s.T, err)
		apptest.Eventually(s.T, "the feed", func() bool {
			_, err := s.guard.Check(s.T.Context(), token, rule)
			return errors.Is(err, guard.ErrUnauthenticated)
		})
		apptest.Equal(s.T, "a token from the new secret", s.answer(rule, s.machine()), admitted)
	})
}

func TestFollowingTheChallengeMeetsTheRule(t *testing.T) {
	onEachShop(t, refund, func(s shop) {
		rule, v := guard.Rule{SecondFactor: true, MaxAge: 5 * time.Minute}, oidctest.SignedIn(s.Service, luis)
		const challenge = stepUp + `acr_values="mfa", max_age="300"`
		follow := func(token string) *oidctest.Visitor {
			answer, pairs := s.answer(rule, token), []string{}
			apptest.Equal(s.T, "the challenge", answer, challenge)
			for _, found := range regexp.MustCompile(`, (\w+)="(.*?)"`).FindAllStringSubmatch(answer, -1) {
				pairs = append(pairs, found[1:]...)
			}
			return v.Open(s.app.Request(pairs...))
		}
		weak, factor := s.app.Enter(v), mfatest.Enrol(s.Service, s.clerk)
		strong := s.app.Keep(s.app.Redeem(follow(weak.Access).Submit("/login/mfa", "code", factor.Next()).Code()))
		apptest.Equal(s.T, "with the factor", s.answer(rule, strong.Access), admitted)

		s.Time.Advance(5 * time.Minute)
		refreshed := s.app.Keep(s.app.Refresh(strong.Refresh)).Access
		apptest.Equal(s.T, "with no greatest age", s.answer(guard.Rule{SecondFactor: true}, refreshed), admitted)
		apptest.Equal(s.T, "with no factor asked", s.answer(guard.Rule{MaxAge: time.Minute}, refreshed), stepUp+`max_age="60"`)
		again := s.app.Keep(s.app.Redeem(follow(refreshed).SignIn(luis).Submit("/login/mfa", "code", factor.Next()).Code()))
		apptest.Equal(s.T, "signed in again", s.answer(rule, again.Access), admitted)

		pending := s.Login(luis, apptest.Password).Field("mfa_token")
		direct := s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": pending, "code": factor.Next()}).OK().Field("access_token")
		apptest.Equal(s.T, "the factor over the JSON API", s.answer(guard.Rule{SecondFactor: true}, direct), admitted)
		apptest.Equal(s.T, "and its age", s.answer(rule, direct), forbidden)
	})
}

func TestAPermissionLastsUntilTheNextTokenOrTheSessionsEnd(t *testing.T) {
	onEachShop(t, refund, func(s shop) {
		rule, tokens := guard.Rule{Permissions: refund}, s.app.Enter(oidctest.SignedIn(s.Service, luis), "scope", "roles")
		apptest.Must(s.T, s.Roles.Revoke(s.T.Context(), apptest.Operator, s.clerk.ID, "CAJA"))
		apptest.Equal(s.T, "the token in hand", s.answer(rule, tokens.Access), admitted)
		apptest.Equal(s.T, "the next one", s.answer(rule, s.app.Keep(s.app.Refresh(tokens.Refresh)).Access), forbidden)

		s.clerk.Delete("/auth/sessions").OK()
		apptest.Eventually(s.T, "the feed", func() bool {
			_, err := s.guard.Check(s.T.Context(), tokens.Access, rule)
			return errors.Is(err, guard.ErrUnauthenticated)
		})
	})
}

func TestPermissionsThatDidNotFitAreFetchedOnce(t *testing.T) {
	many := []string{"pos:refund"}
	for i := range 199 {
		many = append(many, fmt.Sprintf("warehouse:shelf-%03d:write", i))
	}
	onEachShop(t, many, func(s shop) {
		var fetches atomic.Int64
		var detour atomic.Value
		detour.Store("")
		s.guard = s.newGuard(guard.Config{Client: &http.Client{Transport: transport(func(r *http.Request) {
			if r.Header.Get("Authorization") != "" {
				fetches.Add(1)
				r.URL.Path = cmp.Or(detour.Load().(string), r.URL.Path)
			}
		})}})
		v, rule := oidctest.SignedIn(s.Service, luis), guard.Rule{Callers: guard.PeopleAndMachines, Permissions: refund, Roles: []string{"CAJA"}}
		tokens := func() []string { return []string{s.app.Enter(v, "scope", "roles").Access, s.machine()} }

		first, late := tokens(), tokens()
		user, err := s.guard.Verify(s.T.Context(), first[0])
		apptest.Equal(s.T, "Verify asks for nothing", fmt.Sprint(user.PermissionsOmitted, user.Permissions, err, fetches.Load()), "true [] <nil> 0")
		s.As(first[0]).Get("/auth/validate").OK().Has("permissions_omitted", "true").Has("auth_time", oidctest.Claim(first[0], "auth_time"))
		s.clerk.Get("/auth/validate").OK().Has("permissions_omitted", "").Has("auth_time", "")
		for _, token := range first {
			detour.Store("/nowhere")
			apptest.Equal(s.T, "with no answer", s.answer(rule, token), "503 UNAVAILABLE")
			detour.Store("")
			fetches.Store(0)
			apptest.Equal(s.T, "with one", s.answer(rule, token), admitted)
			apptest.Equal(s.T, "another permission", s.answer(guard.Rule{Callers: rule.Callers, Permissions: []string{"pos:void"}}, token), forbidden)
			apptest.Equal(s.T, "fetches", fetches.Load(), 1)
		}

		apptest.Must(s.T, s.Apps.Remove(s.T.Context(), apptest.Operator, "shop"))
		for _, token := range late {
			apptest.Equal(s.T, "once Portero refuses it", s.answer(rule, token), dead)
		}
	})
}
