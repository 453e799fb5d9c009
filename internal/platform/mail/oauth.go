package mail

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/textproto"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/portero-auth/portero/config"
)

const microsoftScope = "https://outlook.office365.com/.default"

// accessTokens gets the tokens for XOAUTH2 by client credentials, and keeps each for half its life.
type accessTokens struct {
	client clientcredentials.Config

	// turn is a lock that a delivery can give up waiting for.
	turn    chan struct{}
	current string
	renewAt time.Time
}

func newAccessTokens(server config.SMTP) *accessTokens {
	if server.Scope == "" && strings.HasSuffix(strings.ToLower(server.Host), ".office365.com") {
		server.Scope = microsoftScope
	}
	return &accessTokens{turn: make(chan struct{}, 1), client: clientcredentials.Config{
		TokenURL: server.TokenURL, ClientID: server.ClientID, ClientSecret: server.Password, Scopes: strings.Fields(server.Scope),
	}}
}

// tokenClient follows no redirect, which would take the secret to a place that the operator did not name.
var tokenClient = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// get returns a live token other than the one that the server has refused, if any.
func (a *accessTokens) get(ctx context.Context, refused string) (string, error) {
	select {
	case a.turn <- struct{}{}:
		defer func() { <-a.turn }()
	case <-ctx.Done():
		return "", fmt.Errorf("wait for an OAuth token: %w", ctx.Err())
	}
	if a.current != refused && time.Now().Before(a.renewAt) {
		return a.current, nil
	}
	token, err := a.client.Token(context.WithValue(ctx, oauth2.HTTPClient, tokenClient))
	if err != nil {
		return "", fmt.Errorf("get an OAuth token: %w", err)
	}
	life := time.Hour
	if !token.Expiry.IsZero() {
		life = time.Until(token.Expiry)
	}
	a.current, a.renewAt = token.AccessToken, time.Now().Add(life/2)
	return a.current, nil
}

// converseWithToken tries once more with a new token if the server refuses the one in hand, which may have been revoked.
func (r *relay) converseWithToken(ctx context.Context, msg *gomail.Msg, international bool) error {
	const badCredentials = 535
	for refused := ""; ; {
		token, err := r.tokens.get(ctx, refused)
		if err != nil {
			return err
		}
		err = r.converse(ctx, token, msg, international)
		answer, atLogin := errors.AsType[*textproto.Error](err)
		switch {
		case !atLogin:
			return err
		case answer.Code != badCredentials || refused != "":
			return errors.New(without(spellingsOf(r.User, token), err.Error()))
		}
		refused = token
	}
}
