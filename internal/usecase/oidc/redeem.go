package oidc

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/autorizacion"
	"github.com/portero-auth/portero/internal/base/authcode"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/session"
)

func (s *Service) redeemCode(ctx context.Context, from Caller) (Tokens, error) {
	code, err := from.require("code")
	if err != nil {
		return Tokens{}, err
	}
	if _, err := from.require("redirect_uri"); err != nil {
		return Tokens{}, err
	}
	row, err := s.issuedTo(ctx, from, autorizacion.TipoCODIGO, code)
	if err != nil {
		return Tokens{}, err
	}
	return s.redeem(ctx, from, row, func(asked request) *fault.Error {
		verifier := from.Form.Get("code_verifier")
		switch {
		case from.Form.Get("redirect_uri") != asked.RedirectURI:
			return refuse(InvalidGrant, "redirect_uri is not that of the authorization request")
		case verifier != "" && !authcode.IsVerifier(verifier), !authcode.Answers(verifier, asked.Challenge):
			return refuse(InvalidGrant, "code_verifier does not match the code_challenge")
		}
		return nil
	})
}

func unknownCode() *fault.Error {
	return refuse(InvalidGrant, "the code is unknown, or was issued to another app")
}

// issuedTo returns the row of a code, in whatever state, if it is this app's.
func (s *Service) issuedTo(ctx context.Context, from Caller, kind autorizacion.Tipo, code string) (*ent.Autorizacion, error) {
	row, err := s.DB.Autorizacion.Query().
		Where(autorizacion.ID(token.Hash(code)), autorizacion.TipoEQ(kind), autorizacion.AplicacionID(from.client.ID)).Only(ctx)
	if ent.IsNotFound(err) {
		return nil, unknownCode()
	}
	return row, err
}

// redeem spends a code that a person has approved, and opens the app's session. check may find fault with the call.
func (s *Service) redeem(ctx context.Context, from Caller, seen *ent.Autorizacion, check func(request) *fault.Error) (Tokens, error) {
	var asked request
	if err := json.Unmarshal(seen.Datos, &asked); err != nil {
		return Tokens{}, err
	}
	var grant session.Grant
	by := from.by
	err := person.Change(ctx, s.DB, *seen.CuentaUsuarioID, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		// Again, with the account held: of any parallel uses, one is the first.
		row, err := tx.Autorizacion.Get(ctx, seen.ID)
		if err != nil {
			return cmp.Or(ent.MaskNotFound(err), error(unknownCode()))
		}
		attempt := entry(from.client, account, asked.Scope)
		if row.Estado == autorizacion.EstadoUSADA {
			return s.reused(ctx, tx, by, attempt, row)
		}
		// Spent before it is judged, so that a thief gets one guess at its verifier.
		if err := tx.Autorizacion.UpdateOneID(row.ID).SetEstado(autorizacion.EstadoUSADA).ClearSesionID().Exec(ctx); err != nil {
			return err
		}
		if refusal := cmp.Or(check(asked), s.stillGood(from.client, account, row, asked), policy.Admit(account)); refusal != nil {
			return s.Audit.Refuse(ctx, tx, by, attempt, refusal)
		}
		grant, err = s.Sessions.OpenChild(ctx, tx, by, account, session.Child{
			App: from.client.Holder(), Scope: asked.Scope, Parent: row.SesionID, Elsewhere: row.Tipo == autorizacion.TipoDISPOSITIVO,
		})
		if refusal, refused := fault.As(err); refused {
			return s.Audit.Refuse(ctx, tx, by, attempt, refusal)
		}
		if err != nil {
			return err
		}
		if err := tx.Autorizacion.UpdateOneID(row.ID).SetSesionID(grant.Session()).Exec(ctx); err != nil {
			return err
		}
		attempt.Meta.Session = grant.Session()
		if row.Tipo == autorizacion.TipoCODIGO { // in their activity, people would take the app's server for an intruder
			by.IP, by.UserAgent = asked.IP, asked.UserAgent
		}
		return s.Audit.Record(ctx, tx, by, attempt)
	})
	if err != nil {
		return Tokens{}, err
	}
	return s.issue(ctx, from.client, asked, grant)
}

func (s *Service) stillGood(client apps.Client, account *ent.CuentaUsuario, row *ent.Autorizacion, asked request) *fault.Error {
	switch {
	case !row.FechaExpiracion.After(s.Clock.Now()):
		return refuse(InvalidGrant, "the code has expired")
	case !client.Serves(account) || !client.Allowed().Covers(asked.Scope):
		return refuse(InvalidGrant, "the app has been changed since the code was issued")
	}
	return nil
}

// reused ends what a code's first use opened: one of its two holders is a thief.
// A device's code never leaves the device, so a second use is only a poll too many.
func (s *Service) reused(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, row *ent.Autorizacion) error {
	if row.Tipo == autorizacion.TipoCODIGO {
		if _, err := s.Sessions.EndOne(ctx, tx, by, attempt.Account, row.SesionID, audit.SessionRevocation, session.ReasonCodeReused); err != nil {
			return err
		}
	}
	attempt.Cause = session.ReasonCodeReused
	return s.Audit.Refuse(ctx, tx, by, attempt, refuse(InvalidGrant, "the code has been used"))
}

// issue signs a new session's tokens, once its transaction has committed.
func (s *Service) issue(ctx context.Context, client apps.Client, asked request, grant session.Grant) (Tokens, error) {
	signed, err := s.Sessions.Issue(grant)
	if err != nil {
		return Tokens{}, err
	}
	tokens, claims := answerWith(signed), signed.Claims
	if !client.Has(apps.RefreshToken) {
		tokens.Refresh = ""
	}
	if !asked.Scope.Has(scope.OpenID) {
		return tokens, nil
	}
	row, err := s.Sessions.Rows.WithProfile(ctx, claims.Session)
	if err != nil || row == nil {
		return Tokens{}, cmp.Or(err, error(fault.New(fault.SessionInvalid)))
	}
	identity := token.Identity{Nonce: asked.Nonce, Strength: cmp.Or(asked.Strength, strength(claims)), Person: personOf(row.Edges.Cuenta, asked.Scope)}
	identity.Entitlements = claims.Entitlements
	tokens.Identity, err = s.Keys.SignIdentity(identity, claims, tokens.Access)
	return tokens, err
}

func strength(claims token.Access) string {
	if slices.Contains(claims.Methods, session.MethodSecondFactor) {
		return MultiFactor
	}
	return SingleFactor
}
