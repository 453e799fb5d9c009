// Package sso signs people in through their tenant's OpenID providers.
//
//	Begin    → the provider → Return → one-time code → Exchange → signin.Finish
//	BeginLink → the provider → Return → the identity is the signed-in owner's
//
// Between Begin and Return the browser holds a sealed ticket, so any replica can finish
// what another began and an abandoned visit leaves nothing behind. A person is an issuer
// and a subject; an email only ever decides the first sign-in.
package sso

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/proveedoridentidad"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/openid"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// Service holds the use cases of single sign-on.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Log      *slog.Logger
	Config   *config.Config
	Box      *secret.Box
	Throttle *limit.Throttle
	Judge    *lockout.Judge
	SignIn   *signin.Service
	Sessions *session.Service
	Accounts *account.Service
	Audit    *audit.Log
	Mailer   *notice.Mailer
}

// CallbackURL is the redirect URI to register with a provider. Each has its own, so that
// one provider cannot have the browser fetch a code from another and deliver it to itself.
func (s *Service) CallbackURL(tenant, code string) string { return s.pageURL(tenant, code, "callback") }

func (s *Service) pageURL(tenant, code, page string) string {
	return s.Config.PublicURL + "/sso/" + tenant + "/" + code + "/" + page
}

func secretPurpose(provider *ent.ProveedorIdentidad) string {
	return "sso client secret " + provider.ID.String()
}

// client is the way to a provider that was loaded with its tenant.
func (s *Service) client(provider *ent.ProveedorIdentidad) (openid.Client, error) {
	clientSecret, err := s.Box.Open(secretPurpose(provider), provider.ClientSecret)
	if err != nil {
		return openid.Client{}, fmt.Errorf("open the client secret of %s: %w", provider.Codigo, err)
	}
	development := !s.Config.Production
	return openid.Client{
		Kind: openid.Kind(provider.Tipo), Issuer: provider.Emisor, ID: provider.ClientID, Secret: string(clientSecret),
		CallbackURL: s.CallbackURL(provider.Edges.Organizacion.Codigo, provider.Codigo),
		Reach:       openid.Reach{PrivateNetwork: development || provider.RedPrivada, PlainHTTP: development},
	}, nil
}

// Reseal encrypts with the current key the client secrets that a previous one sealed, and counts them.
func (s *Service) Reseal(ctx context.Context) (count int, err error) {
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		count = 0
		providers, err := tx.ProveedorIdentidad.Query().Where(tx.ForUpdate()).All(ctx)
		if err != nil {
			return err
		}
		for _, provider := range providers {
			sealed, changed, err := s.Box.Reseal(secretPurpose(provider), provider.ClientSecret)
			if err == nil && changed {
				count++
				err = tx.ProveedorIdentidad.Update().Where(proveedoridentidad.ID(provider.ID)).SetClientSecret(sealed).Exec(ctx)
			}
			if err != nil {
				return fmt.Errorf("reseal the client secret of %s: %w", provider.Codigo, err)
			}
		}
		return nil
	})
	return count, err
}
