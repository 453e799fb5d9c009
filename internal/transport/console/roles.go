package console

import (
	"slices"
	"strconv"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/role"
)

var (
	rolesView = newView[[]role.Role]("roles")
	roleView  = newView[roleForm]("role")
)

// roleForm is a new role's while its ID is 0.
type roleForm struct {
	role.Role
	Editable        bool
	Tenants, Levels []option
	// Own are those of Portero's permissions that the viewer may give, and Others the role's for other services.
	Own    []permissionBox
	Others []string
}

type permissionBox struct {
	Name string
	Held bool
}

func showRoles(p *page) error {
	roles, err := p.Site.Roles.List(p.Context(), p.Actor(), "")
	if err != nil {
		return err
	}
	return rolesView.show(p, roles)
}

func onRole(handle func(*page, role.Role) error) handler {
	return withID(func(p *page, id int) error {
		found, err := p.Site.Roles.Get(p.Context(), p.Actor(), id)
		if err != nil {
			return err
		}
		return onRevision(p, found, func() error { return handle(p, found) })
	})
}

func rolePage(p *page, refusal error, shown role.Role) (err error) {
	form := roleForm{Role: shown, Others: slices.Clone(shown.Permissions)}
	form.Editable = shown.ID == 0 ||
		!shown.System && (shown.Tenant != nil || p.viewer.Super()) && p.viewer.MayGrant(shown.Level, shown.Permissions) == nil
	for level := 1; level <= p.viewer.Level && (level < access.SuperLevel || shown.Tenant == nil); level++ {
		form.Levels = append(form.Levels, option{Value: strconv.Itoa(level), Label: strconv.Itoa(level)})
	}
	for _, permission := range access.Permissions() {
		name := string(permission)
		form.Others = slices.DeleteFunc(form.Others, func(other string) bool { return other == name })
		if p.viewer.Can(permission) {
			form.Own = append(form.Own, permissionBox{Name: name, Held: slices.Contains(shown.Permissions, name)})
		}
	}
	if form.Tenants, err = p.tenantCodes(); err != nil {
		return err
	}
	return roleView.form(p, refusal, form)
}

func showRole(p *page, shown role.Role) error { return rolePage(p, nil, shown) }

func showNewRole(p *page) error { return showRole(p, role.Role{Active: true}) }

func postedRole(p *page) role.RoleEdit {
	level, _ := strconv.Atoi(p.Form("nivel_acceso")) // the use case refuses a 0
	permissions := words(p.Form("permisos"))
	for _, permission := range access.Permissions() {
		if p.checked(string(permission)) {
			permissions = append(permissions, string(permission))
		}
	}
	return role.RoleEdit{
		Name: new(p.Form("nombre")), Description: new(p.Form("descripcion")), Level: &level, Permissions: &permissions,
		Active: new(p.checked("es_activo")),
	}
}

func createRole(p *page) error {
	in := role.NewRole{Code: p.Form("codigo_rol"), Tenant: p.Form("organizacion"), RoleEdit: postedRole(p)}
	if _, err := p.Site.Roles.Create(p.Context(), p.Actor(), in); err != nil {
		return rolePage(p, err, role.Role{})
	}
	return p.done("/admin/roles", p.T("Rol creado.", "Role created."))
}

func updateRole(p *page, stored role.Role) error {
	edit := postedRole(p)
	if stored.Active && !*edit.Active && !p.checked(confirmedField) {
		return p.askFirst(question{
			Verb: p.T("Desactivar el rol", "Deactivate the role"), Subject: stored.Name,
			Consequence: p.T("Quienes lo tienen pierden sus permisos de inmediato.", "Everyone who holds it loses its permissions at once."),
		})
	}
	if _, err := p.Site.Roles.Update(p.Context(), p.Actor(), stored.ID, edit); err != nil {
		return rolePage(p, err, stored)
	}
	return p.saved("/admin/roles")
}
