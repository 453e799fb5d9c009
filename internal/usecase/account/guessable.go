package account

import (
	"context"
	"strings"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/platform/password/guessable"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
)

// refuseGuessable applies AUTH_PASSWORD_CHECK to a password that meets the policy.
// It may call the network, so it comes after the caller's limit and outside any transaction.
func (s *Service) refuseGuessable(ctx context.Context, by actor.Actor, field, plain string, profile person.Profile, tenant *ent.Organizacion) error {
	if !s.Guessable.Applies(by.OnPage) {
		return nil
	}
	mailbox, _, _ := strings.Cut(profile.Email, "@")
	known := guessable.Known{Person: []string{profile.Name, profile.Surname, profile.Username, mailbox, profile.Phone, profile.DNI}}
	if tenant != nil {
		known.Shop = []string{tenant.RazonSocial, tenant.NombreComercial, tenant.Subdominio}
	}
	return s.Guessable.Check(ctx, field, plain, known)
}
