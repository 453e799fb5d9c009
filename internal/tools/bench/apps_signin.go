package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"github.com/google/uuid"

	"golang.org/x/oauth2"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// callback is never called: the browser stops at the redirect.
const callback = "https://shop.example.com/callback"

// addApps registers two apps, and signs a person in to both for each connection.
func (p *portero) addApps(ctx context.Context) (public, confidential *app, err error) {
	if public, err = p.addApp(ctx, "public", ""); err != nil {
		return nil, nil, err
	}
	if confidential, err = p.addApp(ctx, "confidential", rand.Text()); err != nil {
		return nil, nil, err
	}
	c, err := dial(ctx, p.addr)
	if err != nil {
		return nil, nil, err
	}
	for i := 0; i < connections && err == nil; i++ {
		b := newBrowser(p.addr)
		if err = b.signIn(ctx, email("bench", porteroAccounts-1-i)); err == nil {
			err = errors.Join(b.enter(ctx, c, public, i), b.enter(ctx, c, confidential, i))
		}
	}
	return public, confidential, errors.Join(err, c.Close())
}

func (p *portero) addApp(ctx context.Context, code, secret string) (*app, error) {
	id, grants := uuid.New(), []string{apps.AuthorizationCode, apps.RefreshToken}
	added := &app{id: id.String(), headers: "Content-Type: application/x-www-form-urlencoded\r\n"}
	return added, p.db.Tx(ctx, func(tx *database.Tx) error {
		create := tx.Aplicacion.Create().SetID(id).SetCodigo(code).SetNombre(code).SetOrganizacionID(database.FirstTenant).
			SetRedirectUris([]string{callback}).SetPostLogoutUris([]string{}).SetScopes([]string{})
		if secret == "" {
			added.form = "client_id=" + added.id + "&"
			return create.SetEsPublica(true).SetGrants(grants).Exec(ctx)
		}
		added.headers += "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(added.id+":"+secret)) + "\r\n"
		return create.SetSecretoHash(token.Hash(secret)).SetGrants(append(grants, apps.ClientCredentials)).Exec(ctx)
	})
}

// browser keeps cookies, and follows the redirects that stay at the service.
type browser struct {
	client http.Client
	addr   string
}

func newBrowser(addr string) *browser {
	jar, _ := cookiejar.New(nil) // it has no error without options
	return &browser{addr: addr, client: http.Client{Jar: jar, CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		if next.URL.Host != addr {
			return http.ErrUseLastResponse
		}
		return nil
	}}}
}

// open returns the last page, and where it leads if that is away from the service.
func (b *browser) open(ctx context.Context, method, path string, form url.Values) (page []byte, away string, err error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+b.addr+path, strings.NewReader(form.Encode()))
	if err != nil {
		return nil, "", err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := b.client.Do(request)
	if err != nil {
		return nil, "", err
	}
	page, err = io.ReadAll(response.Body)
	if response.StatusCode >= http.StatusBadRequest {
		err = fmt.Errorf("%s %s: %s", method, path, response.Status)
	}
	return page, response.Header.Get("Location"), errors.Join(err, response.Body.Close())
}

func (b *browser) signIn(ctx context.Context, email string) error {
	page, _, err := b.open(ctx, http.MethodGet, "/login", nil)
	if err != nil {
		return err
	}
	_, rest, _ := strings.Cut(string(page), `name="csrf_token" value="`)
	csrf, _, _ := strings.Cut(rest, `"`)
	_, _, err = b.open(ctx, http.MethodPost, "/login", url.Values{"csrf_token": {csrf}, "email": {email}, "password": {password}})
	return err
}

// enter opens the app's session with this number.
func (b *browser) enter(ctx context.Context, c *conn, to *app, number int) error {
	verifier := oauth2.GenerateVerifier()
	_, away, err := b.open(ctx, http.MethodGet, "/oauth/authorize?"+url.Values{
		"client_id": {to.id}, "redirect_uri": {callback}, "response_type": {"code"}, "scope": {"openid profile email"},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"},
	}.Encode(), nil)
	answer, _ := url.ParseQuery(strings.TrimPrefix(away, callback+"?"))
	if err != nil || !answer.Has("code") {
		return cmp.Or(err, fmt.Errorf("the app got no code: %q", away))
	}
	form := url.Values{"code": answer["code"], "redirect_uri": {callback}, "code_verifier": {verifier}}
	return to.trade(c, "authorization_code&"+form.Encode(), &to.sessions[number])
}
