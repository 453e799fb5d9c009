package console

import (
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/role"
)

const (
	latestEvents = 10
	latestEnded  = 10
)

var (
	usersView = newView[listing[report.UserPage]]("list", "users")
	userView  = newView[userPage]("user", "user_history", "user_roles")
)

func showUsers(p *page) error {
	var problems fault.Fields
	tenant, filter := p.number(&problems, "cliente_id"), report.UserFilter{
		Page: p.number(&problems, "page"), Limit: p.number(&problems, "limit"), Search: p.Query("search"),
		Active: p.Query("es_activo"), State: p.Query("estado"), Kind: p.Query("tipo_usuario"), Provider: p.Query("proveedor_autenticacion"),
		Installation: p.Query("tipo_instalacion"), Subscription: p.Query("estado_suscripcion"),
		Deleted: p.Query("incluir_eliminados") == "true", SortBy: p.Query("ordenar_por"), Order: p.Query("orden"),
	}
	return list(p, usersView, problems, func() (report.UserPage, error) {
		return p.Site.Reports.Users(p.Context(), p.Actor(), tenant, filter)
	})
}

// onUser makes a handler for the account that the path names.
func onUser(handle func(*page, report.User) error) handler {
	return func(p *page) error {
		id, err := uuid.Parse(p.Gin.Param("id"))
		if err != nil {
			return fault.New(fault.AccountNotFound)
		}
		const evenDeleted = true
		user, err := p.Site.Reports.User(p.Context(), p.Actor(), id, evenDeleted)
		if err != nil {
			return err
		}
		return handle(p, user)
	}
}

func userPath(user report.User) string { return "/admin/users/" + user.ID.String() }

type userPage struct {
	report.User
	Acts            []act
	Troubles        []trouble
	Sessions, Ended []report.UserSession
	Grants          []role.Assignment
	Grantable       []option
	Activity        []report.AuthLog
	Passkeys        []passkey.Passkey
	Mail            []account.SentMail
}

func showUser(p *page, user report.User) error {
	const onlyActive, onlyInForce = true, false
	sessions, err := p.Site.Reports.UserSessions(p.Context(), p.Actor(), user.ID, onlyActive)
	if err != nil {
		return err
	}
	history, err := p.Site.Roles.History(p.Context(), p.Actor(), user.ID, onlyInForce)
	if err != nil {
		return err
	}
	shown := userPage{User: user, Sessions: sessions.Sessions, Grants: history.Grants}
	if shown.Ended, err = endedSessions(p, user); err != nil {
		return err
	}
	if shown.Activity, err = latest(p, user, report.EventFilter{Limit: latestEvents, SkipRefreshes: true}); err != nil {
		return err
	}
	if shown.Passkeys, err = p.Site.Passkeys.List(p.Context(), p.Actor(), user.ID); err != nil {
		return err
	}
	if shown.Mail, err = p.Site.Accounts.LatestMail(p.Context(), p.Actor(), user.ID); err != nil {
		return err
	}
	if user.Kind == employee && p.viewer.Can(access.ManageRoles) {
		if shown.Grantable, err = grantable(p, user.Tenant.Code); err != nil {
			return err
		}
	}
	state := standing{User: user, own: user.ID == p.Identity.Account, signedIn: sessions.Active > 0, hasPasskey: len(shown.Passkeys) > 0}
	for _, act := range acts {
		if p.viewer.Can(act.permission) && act.suits(state) {
			shown.Acts = append(shown.Acts, act)
		}
	}
	if shown.Troubles, err = troubles(p, state); err != nil {
		return err
	}
	return userView.show(p, shown)
}

func endedSessions(p *page, user report.User) ([]report.UserSession, error) {
	const onlyActive = false
	all, err := p.Site.Reports.UserSessions(p.Context(), p.Actor(), user.ID, onlyActive)
	ended := slices.DeleteFunc(all.Sessions, func(each report.UserSession) bool { return each.Active })
	return ended[:min(len(ended), latestEnded)], err
}

func latest(p *page, user report.User, filter report.EventFilter) ([]report.AuthLog, error) {
	activity, err := p.Site.Reports.UserActivity(p.Context(), p.Actor(), user.ID, filter)
	return activity.Events, err
}
