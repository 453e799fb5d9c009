package clients_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func TestGoOIDCSignsInRefreshesAndHearsOfTheLogout(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, account := t.Context(), s.Customer(ana).ID.String()
		for _, in := range []apps.NewApp{{Code: "server"}, {Code: "installed", Public: true}} {
			app := openShop(s, in)
			v := oidctest.NewVisitor(s).Open(app.authorizeURL()).SignIn(ana)
			who, err := app.finish(ctx, v.URL.Query())
			apptest.Must(t, err)
			apptest.Equal(t, "the ID token's email", who.Email, ana)

			first := app.tokens.Load()
			refreshing := app.oauth.TokenSource(ctx, &oauth2.Token{RefreshToken: first.RefreshToken})
			info, err := app.provider.UserInfo(ctx, refreshing)
			apptest.Must(t, err)
			apptest.Equal(t, "userinfo", fmt.Sprint(info.Subject, info.Email, info.EmailVerified), fmt.Sprint(account, ana, true))
			next, err := refreshing.Token()
			apptest.Must(t, err)
			apptest.Equal(t, "whether the refresh token rotated", next.RefreshToken != first.RefreshToken, in.Public)
			_, err = app.verifier.Verify(ctx, next.AccessToken)
			apptest.Equal(t, "an access token passes for an ID token", err == nil, false)

			v.Open("/account").Submit("/logout")
			app.awaitLogout(t)
			_, err = app.oauth.TokenSource(ctx, &oauth2.Token{RefreshToken: next.RefreshToken}).Token()
			refused, _ := errors.AsType[*oauth2.RetrieveError](err)
			apptest.Equal(t, "a refresh afterwards is invalid_grant", refused != nil && refused.ErrorCode == "invalid_grant", true)
		}
	})
}

func TestGoOIDCSignsInAMachineAndADevice(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, account := t.Context(), s.Customer(ana).ID.String()
		app := openShop(s, apps.NewApp{AppEdit: apps.AppEdit{Grants: list("client_credentials", "device_code"), Scopes: list("stock:read")}})
		machine := clientcredentials.Config{ClientID: app.oauth.ClientID, ClientSecret: app.Secret, TokenURL: app.oauth.Endpoint.TokenURL}
		own, err := machine.Token(ctx)
		apptest.Must(t, err)
		verified, err := app.provider.Verifier(&oidc.Config{ClientID: "portero"}).Verify(ctx, own.AccessToken)
		apptest.Must(t, err)
		apptest.Equal(t, "the machine's sub", verified.Subject, app.oauth.ClientID)

		till := openShop(s, apps.NewApp{Code: "till", Public: true, AppEdit: apps.AppEdit{Grants: list("device_code")}})
		started, err := till.oauth.DeviceAuth(ctx)
		apptest.Must(t, err)
		oidctest.SignedIn(s, ana).Open(started.VerificationURIComplete).Shows(started.UserCode).Decide("allow")
		tokens, err := till.oauth.DeviceAccessToken(ctx, started)
		apptest.Must(t, err)
		verified, err = till.verifier.Verify(ctx, idToken(tokens))
		apptest.Must(t, err)
		apptest.Equal(t, "the device's person", verified.Subject, account)
	})
}
