package api

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/privacy"
)

// privacyTimeout allows for reading a long audit log.
const privacyTimeout = time.Minute

// ErasureRequest confirms an erasure.
type ErasureRequest struct {
	Password string `json:"password,omitempty" doc:"A wrong one counts towards a lock. Someone who has none must have signed in within 10 minutes."`
}

type exportResponse struct {
	Disposition string `header:"Content-Disposition"`
	Body        privacy.PersonalData
}

func (a *API) mountPrivacy() {
	handle(a, route{
		id: "exportOwnData", pattern: "GET /auth/me/export", tag: tagOwnAccount, timeout: privacyTimeout,
		summary: "Download all my data", details: "It holds no password, token or other secret.",
	}, a.exportOwnData)
	handle(a, route{
		id: "eraseOwnAccount", pattern: "DELETE /auth/me", tag: tagOwnAccount, timeout: privacyTimeout,
		summary: "Erase my account and my data", details: "It cannot be undone. The last superadmin gets 409.",
	}, a.eraseOwnAccount)

	export := staffRoute("exportAccount", "GET /auth/accounts/{account_id}/export", "Download all of a person's data", access.ReadAudit)
	erase := staffRoute("eraseAccount", "POST /auth/accounts/{account_id}/erase", "Erase a person and their data for good", access.EraseAccounts)
	export.timeout, erase.timeout = privacyTimeout, privacyTimeout
	handle(a, export, func(ctx context.Context, c *call, in *AccountPath) (*exportResponse, error) {
		return a.exportData(ctx, c, in.Account)
	})
	handle(a, erase, accountAct(a.Privacy.Erase, "Datos borrados", "Data erased"))
}

func (a *API) exportOwnData(ctx context.Context, c *call, _ *none) (*exportResponse, error) {
	return a.exportData(ctx, c, c.identity.Account)
}

func (a *API) exportData(ctx context.Context, c *call, account uuid.UUID) (*exportResponse, error) {
	data, err := a.Privacy.Export(ctx, c.actor(), account)
	return &exportResponse{Disposition: `attachment; filename="personal-data.json"`, Body: data}, err
}

func (a *API) eraseOwnAccount(ctx context.Context, c *call, in *body[*ErasureRequest]) (*none, error) {
	return &none{}, a.Privacy.EraseOwn(ctx, c.actor(), cmp.Or(in.Body, &ErasureRequest{}).Password)
}
