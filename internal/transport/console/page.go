package console

import (
	"maps"
	"net/url"
	"strconv"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// page is a request, and the authority of whoever made it.
type page struct {
	*pages.Page
	viewer access.Authority
	// revision stands for the settings of the record that the page edits.
	revision string
}

func open(request *pages.Page) (*page, error) {
	own, err := request.Site.Roles.Own(request.Context(), request.Actor())
	viewer := access.Authority{Level: own.Level, Tenant: own.Tenant, Roles: own.Roles, Permissions: own.Permissions}
	return &page{Page: request, viewer: viewer}, err
}

func (p *page) say(text i18n.Text) string { return text.In(p.Actor().Lang) }

func (p *page) checked(name string) bool { return p.Form(name) != "" }

// done ends an act with good news on another page.
func (p *page) done(to, news string) error {
	p.Notify(news)
	return p.Redirect(to)
}

var changesSaved = i18n.T("Cambios guardados.", "Changes saved.")

func (p *page) saved(to string) error { return p.done(to, p.say(changesSaved)) }

// number reads a filter, which is 0 when it is not given.
func (p *page) number(problems *fault.Fields, name string) int {
	given := p.Query(name)
	value, err := strconv.ParseInt(given, 10, 32)
	if given != "" && (err != nil || value < 1) {
		problems.Add(fault.Malformed(name, i18n.T("Debe ser un número positivo", "Must be a positive number")))
	}
	return int(value)
}

func (p *page) dates() report.Dates {
	return report.Dates{From: p.Query("fecha_desde"), To: p.Query("fecha_hasta"), Zone: p.Query("zona")}
}

func (p *page) cursor() report.Cursor { return report.Cursor{Token: p.Query("cursor")} }

// withID makes a handler for the tenant or role whose id is in the path.
func withID(handle func(p *page, id int) error) handler {
	return func(p *page) error {
		id, err := strconv.ParseInt(p.Gin.Param("id"), 10, 32)
		if err != nil {
			return pages.NotFound()
		}
		return handle(p, int(id))
	}
}

// tenantIDs and tenantCodes are the tenants to choose from. Only a superadmin has a choice.
func (p *page) tenantIDs() ([]option, error) {
	return p.tenants(func(each tenant.TenantInfo) string { return strconv.Itoa(each.ID) })
}

func (p *page) tenantCodes() ([]option, error) {
	return p.tenants(func(each tenant.TenantInfo) string { return each.Code })
}

func (p *page) tenants(value func(tenant.TenantInfo) string) ([]option, error) {
	if !p.viewer.Super() {
		return nil, nil
	}
	tenants, err := p.Site.Tenants.Names(p.Context(), p.Actor())
	options := make([]option, len(tenants))
	for i, each := range tenants {
		options[i] = option{Value: value(each), Label: each.Name}
	}
	return options, err
}

// listing is the data of a page that filters something.
type listing[T any] struct {
	Tenants []option
	// Found is nil when the filters were refused.
	Found *T
}

// list shows what find finds. Refused filters come back as they were typed, under the reason.
func list[T any](p *page, in view[listing[T]], problems fault.Fields, find func() (T, error)) error {
	tenants, err := p.tenantIDs()
	if err != nil {
		return err
	}
	shown := listing[T]{Tenants: tenants}
	if err := problems.Err(); err != nil {
		return in.form(p, err, shown)
	}
	found, err := find()
	if err == nil {
		shown.Found = &found
	}
	return in.form(p, err, shown)
}

// question is asked before an act that shuts someone out or cannot be undone.
type question struct {
	Verb, Subject, Consequence, Back string
	AsksWhy                          bool
	// Carried is a form that is sent again with the answer.
	Carried url.Values
}

var confirmView = newView[question]("confirm")

const confirmedField = "confirmed"

// askFirst holds back the posted form until the question is answered.
func (p *page) askFirst(asked question) error {
	asked.Carried, asked.Back = maps.Clone(p.Gin.Request.PostForm), p.Gin.Request.URL.Path
	asked.Carried.Set(confirmedField, "true")
	return confirmView.show(p, asked)
}
