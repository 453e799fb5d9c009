package console

import (
	"encoding/json"

	"github.com/portero-auth/portero/internal/platform/token"
)

const revisionField = "revision"

// onRevision runs handle unless the posted form was filled in for other settings. A form sends all
// its fields, so one from a tab that was left open would undo what has been changed since.
func onRevision[Settings any](p *page, settings Settings, handle func() error) error {
	encoded, err := json.Marshal(settings)
	if err != nil {
		return err
	}
	p.revision = token.Hash(string(encoded))
	if shown := p.Form(revisionField); shown == "" || shown == p.revision {
		return handle()
	}
	p.Warn(p.T(
		"Esto cambió después de que abriera la página, así que no se guardó su formulario. Estos son sus valores actuales.",
		"This changed after you opened the page, so your form was not saved. These are its values now."))
	return p.Redirect(p.Gin.Request.URL.Path)
}

// Revision is what a form that edits a record brings back in revisionField.
func (s shell) Revision() string { return s.p.revision }
