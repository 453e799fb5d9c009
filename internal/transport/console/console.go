// Package console is the pages at /admin, for staff. It hides what a viewer may not do,
// but decides nothing: each page calls use cases, which hold the viewer to their own
// permissions, tenant and level.
package console

import (
	"embed"
	"net/http"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/report"
)

//go:embed assets templates
var files embed.FS

const home = "/admin"

type handler func(*page) error

// Mount adds the console to a site, and a link to it on the account page of staff.
func Mount(site *pages.Site) error {
	on := func(pattern string, may rule, handle handler) { site.Private(pattern, admit(may, handle)) }
	readAudit, readAccounts := can(access.ReadAudit), can(access.ReadAccounts)
	manageRoles, manageSSO := can(access.ManageRoles), can(access.ManageSSO)

	on("GET /admin", isStaff, showDashboard)
	on("GET /admin/audit", readAudit, showAudit)
	on("GET /admin/audit.csv", readAudit, exportAudit)
	on("GET /admin/sync", readAudit, showSync)
	on("GET /admin/sync.csv", readAudit, exportSync)

	on("GET /admin/users", readAccounts, showUsers)
	on("GET /admin/users/:id", readAccounts, onUser(showUser))
	on("GET /admin/users/:id/edit", can(access.EditAccounts), onProfile(showProfile))
	on("POST /admin/users/:id/edit", can(access.EditAccounts), onProfile(updateProfile))
	on("GET /admin/users/:id/export", readAudit, onUser(exportPerson))
	for _, act := range acts {
		if act.asks() {
			on("GET /admin/users/:id/"+act.Name, can(act.permission), onUser(act.ask))
		}
		on("POST /admin/users/:id/"+act.Name, can(act.permission), onUser(act.perform))
	}
	on("POST /admin/users/:id/roles", manageRoles, onUser(grantRole))
	on("GET /admin/users/:id/roles/:code/revoke", manageRoles, onUser(askRevokeRole))
	on("POST /admin/users/:id/roles/:code/revoke", manageRoles, onUser(revokeRole))
	on("GET /admin/employees/new", can(access.CreateEmployees), showNewEmployee)
	on("POST /admin/employees/new", can(access.CreateEmployees), createEmployee)

	on("GET /admin/tenants", isStaff, showTenants)
	on("GET /admin/tenants/new", access.Authority.Super, showNewTenant)
	on("POST /admin/tenants/new", access.Authority.Super, createTenant)
	on("GET /admin/tenants/:id", isStaff, onTenant(showTenant))
	on("POST /admin/tenants/:id", access.Authority.Super, onTenant(updateTenant))
	on("POST "+request.UploadPath, access.Authority.Super, onTenant(updateBrand))

	on("GET /admin/roles", manageRoles, showRoles)
	on("GET /admin/roles/new", manageRoles, showNewRole)
	on("POST /admin/roles/new", manageRoles, createRole)
	on("GET /admin/roles/:id", manageRoles, onRole(showRole))
	on("POST /admin/roles/:id", manageRoles, onRole(updateRole))

	on("GET /admin/sso", manageSSO, showProviders)
	on("GET /admin/sso/new", manageSSO, showNewProvider)
	on("POST /admin/sso/new", manageSSO, addProvider)
	on("GET /admin/sso/:tenant/:code", manageSSO, onProvider(providerView.show))
	on("POST /admin/sso/:tenant/:code", manageSSO, onProvider(updateProvider))
	on("GET /admin/sso/:tenant/:code/remove", manageSSO, onProvider(askRemoveProvider))
	on("POST /admin/sso/:tenant/:code/remove", manageSSO, onProvider(removeProvider))

	on("GET /admin/apps", access.Authority.Super, showApps)
	on("GET /admin/apps/new", access.Authority.Super, showNewApp)
	on("POST /admin/apps/new", access.Authority.Super, addApp)
	on("GET /admin/apps/:app", access.Authority.Super, onApp(showApp))
	on("POST /admin/apps/:app", access.Authority.Super, onApp(updateApp))
	on("GET /admin/apps/:app/rotate-secret", access.Authority.Super, onApp(askRotateSecret))
	on("POST /admin/apps/:app/rotate-secret", access.Authority.Super, onApp(rotateSecret))
	on("GET /admin/apps/:app/remove", access.Authority.Super, onApp(askRemoveApp))
	on("POST /admin/apps/:app/remove", access.Authority.Super, onApp(removeApp))

	on("GET /admin/operations", access.Authority.Super, showOperations)
	on("POST /admin/operations/retry", access.Authority.Super, retryJob)
	on("POST /admin/operations/retry-all", access.Authority.Super, retryFailedJobs)
	on("POST /admin/operations/resume", access.Authority.Super, resumeSubscriber)
	on("POST /admin/operations/rotate-key", access.Authority.Super, rotateSigningKey)
	on("POST /admin/operations/issue-sync-key", access.Authority.Super, issueSyncKey)
	on("POST /admin/operations/revoke-sync-key", access.Authority.Super, revokeSyncKey)

	site.AccountLinks = linkForStaff
	return site.AddAssets(files)
}

// rule says whether a viewer may open a page.
type rule func(access.Authority) bool

func can(permission access.Permission) rule {
	return func(viewer access.Authority) bool { return viewer.Can(permission) }
}

// isStaff is false of someone whose roles mean something to other services only.
func isStaff(viewer access.Authority) bool {
	return slices.ContainsFunc(access.Permissions(), viewer.Can)
}

var (
	notStaff = fault.Say(fault.Forbidden, i18n.T(
		"Su cuenta no tiene acceso a la consola. Pida un rol a un administrador",
		"Your account has no access to the console. Ask an administrator for a role"))
	notAllowed = fault.Say(fault.Forbidden, i18n.T("Sus roles no permiten esto", "Your roles do not allow this"))

	errorView = newView[struct{}]("error")
)

// admit reads the viewer's roles anew, and records the request before anything is shown.
func admit(may rule, handle handler) pages.Handler {
	return func(request *pages.Page) error {
		p, err := open(request)
		if err != nil {
			return err
		}
		var refusal error
		if !isStaff(p.viewer) {
			refusal = notStaff
		} else if !may(p.viewer) {
			refusal = notAllowed
		}
		if err = p.record(refusal); err == nil {
			if err = refusal; err == nil {
				err = handle(p)
			}
		}
		if err == nil || !isStaff(p.viewer) || p.Gin.Writer.Written() {
			return err
		}
		return errorView.form(p, err, struct{}{})
	}
}

// record leaves out acts, which write rows of their own, and customers, since anyone can become one.
func (p *page) record(refusal error) error {
	method := p.Gin.Request.Method
	if p.Identity.UserType != employee || method == http.MethodPost && refusal == nil {
		return nil
	}
	var named []string
	for _, parameter := range p.Gin.Params {
		named = append(named, parameter.Value)
	}
	visit := report.Visit{Action: method + " " + p.Gin.FullPath(), Object: strings.Join(named, "/")}
	return p.Site.Reports.RecordVisit(p.Context(), p.Actor(), visit, refusal)
}

func linkForStaff(request *pages.Page) ([]pages.Link, error) {
	p, err := open(request)
	if err != nil || !isStaff(p.viewer) {
		return nil, err
	}
	return []pages.Link{{Label: p.T("Consola", "Console"), URL: home}}, nil
}
