package console

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// view is a template that defines "title" and "content". Its .Data is a screen, with a T in .Data.Page.
type view[T any] struct{ template pages.View[screen[T]] }

type screen[T any] struct {
	shell
	Page T
}

func newView[T any](names ...string) view[T] {
	patterns := []string{"templates/shell.html", "templates/icons.html", "templates/parts.html"}
	for _, name := range names {
		patterns = append(patterns, "templates/"+name+".html")
	}
	return view[T]{pages.NewViewWith[screen[T]](functions, files, patterns...)}
}

func (v view[T]) show(p *page, data T) error { return v.form(p, nil, data) }

// form shows the page with the reason why it was refused, if it was.
func (v view[T]) form(p *page, refusal error, data T) error {
	if refusal != nil {
		return v.template.Refuse(p.Page, refusal, screen[T]{shell{p}, data})
	}
	return v.template.Show(p.Page, screen[T]{shell{p}, data})
}

// shell is what every template may ask about the viewer and the address.
type shell struct{ p *page }

type section struct {
	Path  string
	Label i18n.Text
	may   rule
}

var sections = []section{
	{home, i18n.T("Resumen", "Dashboard"), can(access.ReadAudit)},
	{"/admin/users", i18n.T("Usuarios", "Users"), can(access.ReadAccounts)},
	{"/admin/employees/new", i18n.T("Nuevo empleado", "New employee"), can(access.CreateEmployees)},
	{"/admin/audit", i18n.T("Auditoría", "Audit log"), can(access.ReadAudit)},
	{"/admin/sync", i18n.T("Sincronización", "Sync log"), can(access.ReadAudit)},
	{"/admin/tenants", i18n.T("Organizaciones", "Tenants"), isStaff},
	{"/admin/roles", i18n.T("Roles", "Roles"), can(access.ManageRoles)},
	{"/admin/sso", i18n.T("SSO", "SSO"), can(access.ManageSSO)},
	{"/admin/apps", i18n.T("Aplicaciones", "Apps"), access.Authority.Super},
	{"/admin/operations", i18n.T("Operación", "Operations"), access.Authority.Super},
}

func (s shell) Sections() []section {
	return slices.DeleteFunc(slices.Clone(sections), func(each section) bool { return !each.may(s.p.viewer) })
}

func (s shell) Viewer() access.Authority { return s.p.viewer }

func (s shell) Can(permission access.Permission) bool { return s.p.viewer.Can(permission) }

func (s shell) Query(name string) string { return s.p.Query(name) }

// Link is a path with this page's filters, from its first page, changed by names and values in pairs.
func (s shell) Link(path string, pairs ...string) string {
	query := s.p.Gin.Request.URL.Query()
	query.Del("page")
	query.Del("cursor")
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(pair[0], pair[1])
	}
	for name := range query {
		if query.Get(name) == "" {
			query.Del(name)
		}
	}
	return (&url.URL{Path: path, RawQuery: query.Encode()}).String()
}

func (s shell) here(pairs ...string) string { return s.Link(s.p.Gin.Request.URL.Path, pairs...) }

// Filtered reports whether the address narrows or sorts the list.
func (s shell) Filtered() bool { return s.here() != s.p.Gin.Request.URL.Path }

// Filter is a field that holds a parameter of the address.
func (s shell) Filter(name, label, kind string) pages.Input {
	value := s.p.Query(name)
	if kind == "date" && len(value) > len("2006-01-02") {
		kind = "text" // a date field would drop a time
	}
	return pages.Input{ID: name, Name: name, Label: label, Type: kind, Value: value, Optional: true}
}

type option struct{ Value, Label string }

type choice struct {
	pages.Input
	Options []option
}

// Select is for the "select" template.
func (s shell) Select(in pages.Input, options []option) choice { return choice{in, options} }

// Pick is Select for a filter, which may be left open.
func (s shell) Pick(name, label string, options []option) choice {
	return choice{s.Filter(name, label, ""), orNone(s.p.T("Cualquiera", "Any"), options)}
}

func orNone(label string, options []option) []option {
	return append([]option{{Label: label}}, options...)
}

// Ticked is whether a checkbox was ticked in the posted form or, before there is one, stored.
func (s shell) Ticked(name string, stored bool) bool {
	if s.p.Gin.Request.MultipartForm != nil { // the brand's form, which has none of its page's other boxes
		return stored
	}
	if s.p.Gin.Request.Method == http.MethodPost {
		return s.p.checked(name)
	}
	return stored
}

type heading struct{ Label, URL, Sort string }

// Sortable is for the "sortable" template. usual is the column that the list is sorted by unless asked.
func (s shell) Sortable(label, column, usual string) heading {
	sort, next := "", "desc"
	if cmp.Or(s.p.Query("ordenar_por"), usual) == column {
		if sort = "ascending"; s.p.Query("orden") != "asc" {
			sort, next = "descending", "asc"
		}
	}
	return heading{Label: label, URL: s.here("ordenar_por", column, "orden", next), Sort: sort}
}

type pager struct {
	report.Pagination
	Total                int
	PreviousURL, NextURL string
}

// Pager is for the "pager" template. It goes by cursor in a list that has them.
func (s shell) Pager(total int, at report.Pagination) pager {
	links := pager{Pagination: at, Total: total}
	if at.Previous != "" {
		links.PreviousURL = s.here("cursor", at.Previous)
	} else if at.Page > 1 {
		links.PreviousURL = s.here("page", strconv.Itoa(max(1, min(at.Page-1, at.Pages))))
	}
	if at.Next != "" {
		links.NextURL = s.here("cursor", at.Next)
	} else if at.Page < at.Pages {
		links.NextURL = s.here("page", strconv.Itoa(at.Page+1))
	}
	return links
}
