package oidc

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/person"
)

// UserInfo is what an access token's scope lets its app know.
type UserInfo struct {
	Subject uuid.UUID `json:"sub"`
	token.Person
	app uuid.UUID
}

// UserInfo describes the person of an app's access token, as they are now.
func (s *Service) UserInfo(ctx context.Context, accessToken string) (UserInfo, error) {
	claims, err := s.Keys.Verify(ctx, accessToken)
	if err != nil {
		return UserInfo{}, asTokenError(err)
	}
	if claims.App == uuid.Nil || claims.Machine {
		return UserInfo{}, refuse(InsufficientScope, "userinfo takes a token that an app holds for a person")
	}
	row, err := s.Sessions.Rows.WithProfile(ctx, claims.Session)
	if err != nil {
		return UserInfo{}, asTokenError(err)
	}
	held, err := s.Sessions.Entitle(ctx, row, claims.App, claims.Scope)
	if err != nil {
		return UserInfo{}, asTokenError(err)
	}
	info := UserInfo{Subject: claims.Account, Person: personOf(row.Edges.Cuenta, claims.Scope), app: claims.App}
	info.Entitlements = held
	return info, nil
}

// RunsAt reports whether a web origin is that of the app which asked.
func (s *Service) RunsAt(ctx context.Context, asked UserInfo, origin string) bool {
	client, err := s.Apps.Client(ctx, asked.app)
	return err == nil && client.RunsAt(origin)
}

func asTokenError(err error) error {
	if refusal, refused := fault.As(err); refused && refusal.Code != fault.Unavailable {
		return refuse(InvalidToken, "the access token is not valid, has expired, or its session has ended")
	}
	return err
}

// personOf takes an account that was read by Rows.WithProfile.
func personOf(account *ent.CuentaUsuario, granted scope.Set) token.Person {
	told := token.Person{UserType: string(account.TipoUsuario), User: person.UserID(account), Tenant: account.OrganizacionID}
	profile := person.ProfileOf(account)
	if granted.Has(scope.Profile) {
		told.Name, told.GivenName, told.FamilyName = strings.TrimSpace(profile.Name+" "+profile.Surname), profile.Name, profile.Surname
		told.Username, told.Locale = profile.Username, string(account.Idioma)
	}
	if granted.Has(scope.Email) {
		told.Email, told.EmailVerified = profile.Email, new(account.EmailVerificado)
	}
	if granted.Has(scope.Phone) && profile.Phone != "" {
		told.Phone, told.PhoneVerified = profile.Phone, new(false)
	}
	return told
}
