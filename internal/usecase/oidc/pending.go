package oidc

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/autorizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

const (
	// RequestTTL is long enough to register and wait for the mail.
	RequestTTL = 24 * time.Hour
	// CodeTTL is how long an app has to use a code.
	CodeTTL = time.Minute

	hintPurpose = "login hint"
)

// pending is a request on its way to an answer.
type pending struct {
	request
	client apps.Client
	// token names its row, and is empty until it has one.
	token string
	since time.Time
}

// ErrGone means that a request has expired, or never was.
var ErrGone = fault.Say(fault.TokenExpired, i18n.T(
	"La solicitud caducó. Vuelva a la aplicación e inicie sesión desde allí", "The request has expired. Go back to the app, and sign in from there"))

// newRow begins a row of autorizacion, and returns the token that names it.
func (s *Service) newRow(
	tx *database.Tx, kind autorizacion.Tipo, client apps.Client, asked request, lifetime time.Duration,
) (*ent.AutorizacionCreate, string, error) {
	if asked.LoginHint != "" {
		asked.SealedHint = s.Box.Seal(hintPurpose, []byte(asked.LoginHint))
	}
	encoded, err := json.Marshal(asked)
	plain, hash := token.NewOpaque()
	now := s.Clock.Now()
	create := tx.Autorizacion.Create().SetID(hash).SetTipo(kind).SetAplicacionID(client.ID).SetDatos(encoded).
		SetFechaCreacion(now).SetFechaExpiracion(now.Add(lifetime))
	return create, plain, err
}

// keep stores a request that must wait for the person.
func (s *Service) keep(ctx context.Context, by actor.Actor, p *pending) error {
	if p.token != "" {
		return nil
	}
	if err := s.Throttle.Take(ctx, by, limit.Authorization); err != nil {
		return err
	}
	return s.DB.Tx(ctx, func(tx *database.Tx) error {
		create, plain, err := s.newRow(tx, autorizacion.TipoSOLICITUD, p.client, p.request, RequestTTL)
		if p.token = plain; err != nil {
			return err
		}
		return create.Exec(ctx)
	})
}

// find returns a stored request. It can be answered more than once: the tab in which
// someone registered and the one that their mail opened must both lead back to the app.
func (s *Service) find(ctx context.Context, plain string) (*pending, error) {
	row, err := s.DB.Autorizacion.Query().Where(
		autorizacion.ID(token.Hash(plain)), autorizacion.TipoEQ(autorizacion.TipoSOLICITUD), autorizacion.FechaExpiracionGT(s.Clock.Now()),
	).Only(ctx)
	if err != nil {
		return nil, cmp.Or(ent.MaskNotFound(err), error(ErrGone))
	}
	p := &pending{token: plain, since: row.FechaCreacion}
	if err := json.Unmarshal(row.Datos, &p.request); err != nil {
		return nil, err
	}
	hint, _ := s.Box.Open(hintPurpose, p.SealedHint) // after a change of secret, the person types their email
	p.LoginHint = string(hint)
	p.client, err = s.Apps.Client(ctx, row.AplicacionID)
	if errors.Is(err, apps.ErrUnknown) || err == nil && p.UserCode == "" && !p.client.RedirectsTo(p.RedirectURI) {
		return nil, ErrGone
	}
	return p, err
}

// Visit is what the pages on the way to an app should know.
type Visit struct {
	App App
	// Request names the stored request.
	Request   string
	LoginHint string
	// Lang is the language that the app asked for, or empty.
	Lang i18n.Lang
	// RedirectURI is where the way ends, or empty for a device.
	RedirectURI string
}

// Visit describes a stored request, or returns ErrGone.
func (s *Service) Visit(ctx context.Context, plain string) (Visit, error) {
	p, err := s.find(ctx, plain)
	if err != nil {
		return Visit{}, err
	}
	return p.visit(), nil
}

func (p *pending) visit() Visit {
	app := describe(p.client)
	app.Tenant = cmp.Or(app.Tenant, p.Tenant)
	return Visit{App: app, Request: p.token, LoginHint: p.LoginHint, Lang: p.Lang, RedirectURI: p.RedirectURI}
}
