package console

import (
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

var syncKeyView = newView[issuedKey]("sync_key")

func rotateSigningKey(p *page) error {
	leaked := p.checked("revocar")
	asked := question{Verb: p.T("Cambiar la clave de firma", "Rotate the signing key"), Consequence: p.T(
		"La nueva clave se publica ahora, y firma en unos minutos. Nadie pierde su sesión.",
		"The new key is published now, and signs in a few minutes. Nobody is signed out.")}
	if leaked {
		asked = question{Verb: p.T("Revocar todas las claves de firma", "Revoke every signing key"), Consequence: p.T(
			"Una clave nueva firma desde ahora, y todos los tokens de acceso dejan de valer: quienes los tienen deben renovarlos.",
			"A new key signs from now on, and every access token stops working: their holders must refresh.")}
	}
	if !p.checked(confirmedField) {
		return p.askFirst(asked)
	}
	if _, err := p.Site.Operations.RotateKey(p.Context(), p.Actor(), token.Rotation{RevokeAll: leaked}); err != nil {
		return err
	}
	return p.done(operationsPath, p.T("Clave de firma agregada.", "Signing key added."))
}

type issuedKey struct {
	usersync.ShopKey
	Centre string
}

// issueSyncKey answers the POST itself, so that the key is in no address, cookie or later page.
func issueSyncKey(p *page) error {
	p.ReloadAt(operationsPath)
	key, err := p.Site.Sync.IssueKey(p.Context(), p.Actor(), p.Form("organizacion"), p.Form("name"))
	if err != nil {
		return operationsPage(p, err)
	}
	return syncKeyView.show(p, issuedKey{ShopKey: key, Centre: p.Site.Config.PublicURL})
}

func revokeSyncKey(p *page) error {
	id, _ := uuid.Parse(p.Form("key")) // what is no id names no key
	keys, err := p.Site.Sync.Keys(p.Context(), p.Actor())
	if err != nil {
		return err
	}
	if at := slices.IndexFunc(keys, func(key usersync.ShopKey) bool { return key.ID == id }); at >= 0 && !p.checked(confirmedField) {
		return p.askFirst(question{
			Verb: p.T("Revocar la clave", "Revoke the key"), Subject: keys[at].Name + " · " + keys[at].Tenant,
			Consequence: p.T(
				"Esa tienda deja de sincronizarse hasta que reciba otra clave. No se puede deshacer.",
				"That shop stops syncing until it is given another key. This cannot be undone."),
		})
	}
	if _, err := p.Site.Sync.RevokeKey(p.Context(), p.Actor(), id); err != nil {
		return err
	}
	return p.done(operationsPath, p.T("Clave revocada.", "Key revoked."))
}
