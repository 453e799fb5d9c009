package console

import (
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// grantable lists the roles that the viewer may give in a tenant, lowest first.
func grantable(p *page, tenantCode string) ([]option, error) {
	roles, err := p.Site.Roles.List(p.Context(), p.Actor(), tenantCode)
	var options []option
	for _, each := range slices.Backward(roles) {
		if !each.Active || p.viewer.MayGrant(each.Level, each.Permissions) != nil {
			continue
		}
		label := each.Name
		if each.Tenant != nil && tenantCode == "" && p.viewer.Super() {
			label += " (" + *each.Tenant + ")"
		}
		options = append(options, option{Value: each.Code, Label: label})
	}
	return options, err
}

func grantRole(p *page, user report.User) error {
	until, err := endOfDay(p.Form("fecha_expiracion"))
	if err == nil {
		err = p.Site.Roles.Grant(p.Context(), p.Actor(), user.ID, p.Form("rol"), until)
	}
	if refusal, refused := fault.As(err); refused && len(refusal.Details) > 0 {
		p.Warn(p.T("No se asignó el rol. Fecha: ", "The role was not granted. Date: ") + strings.ToLower(p.say(refusal.Details[0].Message)))
		return p.Redirect(userPath(user))
	}
	if err != nil {
		return err
	}
	return p.done(userPath(user), p.T("Rol asignado.", "Role granted."))
}

// endOfDay is when a date ends in UTC, or zero for no date.
func endOfDay(date string) (time.Time, error) {
	if date == "" {
		return time.Time{}, nil
	}
	start, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return start, fault.Invalid(fault.Malformed("fecha_expiracion", i18n.T("Debe ser como 2030-12-31", "Must be like 2030-12-31")))
	}
	return start.Add(24*time.Hour - time.Second), nil
}

func askRevokeRole(p *page, user report.User) error { return revocationPage(p, nil, user) }

func revocationPage(p *page, refusal error, user report.User) error {
	return confirmView.form(p, refusal, question{
		Verb: p.T("Retirar el rol", "Revoke the role"), Subject: p.Gin.Param("code") + " · " + user.Email, Back: userPath(user),
		Consequence: p.T("Pierde sus permisos de inmediato. La asignación queda en el historial.", "Its permissions stop at once. The grant stays in the history."),
	})
}

func revokeRole(p *page, user report.User) error {
	if err := p.Site.Roles.Revoke(p.Context(), p.Actor(), user.ID, p.Gin.Param("code")); err != nil {
		return revocationPage(p, err, user)
	}
	to := userPath(user)
	if user.ID == p.Identity.Account {
		to = "/account" // the console may be closed to them now
	}
	return p.done(to, p.T("Rol retirado.", "Role revoked."))
}
