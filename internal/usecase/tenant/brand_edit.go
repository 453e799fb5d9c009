package tenant

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logo"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/brand"
)

const (
	maxURL     = 500
	maxContact = 200
	maxZone    = 64
)

// BrandEdit changes the fields that are set. An empty one goes back to the installation's.
type BrandEdit struct {
	Logo       []byte  `json:"logo,omitempty" doc:"A PNG or a JPEG, in base64. A body has room for 47 KiB: the console and authctl take 256."`
	RemoveLogo bool    `json:"quitar_logo,omitempty"`
	Color      *string `json:"color,omitempty" doc:"#RRGGBB."`
	TimeZone   *string `json:"zona_horaria,omitempty" doc:"Such as America/Lima, for the times in mail and messages."`
	Language   *string `json:"idioma,omitempty" doc:"es or en, for whoever asks for neither."`
	HomeURL    *string `json:"url_inicio,omitempty"`
	Support    *string `json:"contacto_soporte,omitempty" doc:"An email, a phone, a URL or a few words."`
	TermsURL   *string `json:"url_terminos,omitempty"`
	PrivacyURL *string `json:"url_privacidad,omitempty"`
}

func (e BrandEdit) applyBrand(problems *fault.Fields, row *ent.OrganizacionMutation) {
	line := func(field string, given *string, limit int, set func(string), valid func(string) bool, why i18n.Text) {
		if given == nil {
			return
		}
		before := len(*problems)
		value := text.Optional(problems, field, *given, limit)
		if len(*problems) == before && value != "" && !valid(value) {
			problems.Add(fault.Malformed(field, why))
		}
		set(value)
	}
	line("color", e.Color, maxName, row.SetColor, isColor, i18n.T("Debe tener la forma #RRGGBB", "Must have the form #RRGGBB"))
	line("zona_horaria", e.TimeZone, maxZone, row.SetZonaHoraria, isZone, i18n.T("Debe ser una zona como America/Lima", "Must be a zone such as America/Lima"))
	notWeb := i18n.T("Debe ser una dirección https:// o http://", "Must be an https:// or http:// address")
	line("url_inicio", e.HomeURL, maxURL, row.SetURLInicio, brand.IsWebAddress, notWeb)
	line("url_terminos", e.TermsURL, maxURL, row.SetURLTerminos, brand.IsWebAddress, notWeb)
	line("url_privacidad", e.PrivacyURL, maxURL, row.SetURLPrivacidad, brand.IsWebAddress, notWeb)
	if e.Support != nil {
		row.SetContactoSoporte(text.Optional(problems, "contacto_soporte", *e.Support, maxContact))
	}
	if e.Language != nil && *e.Language == "" {
		row.ClearIdioma()
	} else {
		setOneOf(problems, "idioma", e.Language, []string{"es", "en"}, row.SetIdioma)
	}
	switch {
	case e.Logo != nil:
		brand.CheckLogo(problems, e.Logo)
		row.SetLogoHuella(fmt.Sprintf("%.8x", sha256.Sum256(e.Logo)))
	case e.RemoveLogo:
		row.SetLogoHuella("")
	}
}

func isColor(value string) bool {
	_, valid := brand.ParseColor(value)
	return valid
}

// isZone refuses "Local", which differs from one machine to the next.
func isZone(name string) bool {
	_, err := time.LoadLocation(name)
	return err == nil && name != "Local"
}

// storeLogo follows an applyBrand that found no problem.
func (e BrandEdit) storeLogo(ctx context.Context, tx *database.Tx, tenant int) error {
	if e.Logo == nil && !e.RemoveLogo {
		return nil
	}
	if _, err := tx.Logo.Delete().Where(logo.OrganizacionID(tenant)).Exec(ctx); err != nil || e.Logo == nil {
		return err
	}
	return tx.Logo.Create().SetOrganizacionID(tenant).SetTipo(http.DetectContentType(e.Logo)).SetContenido(e.Logo).Exec(ctx)
}
