package pages

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/platform/brand"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// foundBrand is a request's brand, until the request says more of its tenant.
type foundBrand struct {
	brand.Brand
	from tenant.Clues
}

// brand is the installation's own when the tenant's cannot be read: a page must still be shown.
func (p *Page) brand() brand.Brand {
	if p.outage {
		return brand.Brand{}
	}
	if clues := p.clues(); p.found == nil || p.found.from != clues {
		found, _ := p.Site.Tenants.Brand(p.Context(), clues)
		p.found = &foundBrand{Brand: found, from: clues}
	}
	return p.found.Brand
}

func (p *Page) clues() tenant.Clues {
	clues := tenant.Clues{
		ID: p.Identity.Tenant, Link: cmp.Or(p.Query("token"), p.Form("token")),
		Code: cmp.Or(p.providersTenant(), p.Query(tenantParameter), p.visit.App.Tenant), Subdomain: p.Actor().Subdomain,
	}
	// Where someone signs in or registers, the tenant decides more than the look, and no tenant means the first.
	if route := p.Gin.FullPath(); clues == (tenant.Clues{}) && !strings.HasPrefix(route, "/login") && route != "/register" {
		clues.ID = p.sessionsTenant()
	}
	return clues
}

// tenantCode is what links must carry to stay with this tenant, where the host does not name one.
func (p *Page) tenantCode() string {
	code, clues := p.Query(tenantParameter), p.clues()
	if code != "" || clues.Subdomain != "" || clues.ID == 0 && clues.Link == "" && p.providersTenant() == "" {
		return code
	}
	return p.brand().Tenant
}

// Home is where the brand leads.
func (f *Frame) Home() string { return cmp.Or(f.Look.Home, f.Onward("/")) }

// LockEnd is rounded up, so that whoever comes back at that minute gets in.
func (f *Frame) LockEnd() time.Time {
	return f.Problem.LockedUntil.Add(time.Minute - 1).Truncate(time.Minute)
}

// serveBrands serves colours as a stylesheet, so that the content security policy need allow nothing inline.
func (s *Site) serveBrands() {
	s.engine.GET("/assets/brand.css", func(c *gin.Context) {
		c.Header("Cache-Control", "public, max-age=86400")
		c.Data(http.StatusOK, assetTypes[".css"], []byte(brand.PaletteOf(c.Query("color")).Stylesheet()))
	})
	s.engine.GET("/assets/logo", func(c *gin.Context) {
		logo, err := s.Tenants.Logo(c.Request.Context(), c.Query(tenantParameter))
		switch {
		case err != nil:
			request.Fail(c, err)
		case logo.Content == nil: // old mail still asks for a logo that was removed
			c.FileFromFS("assets/icon.svg", http.FS(files))
		default:
			if c.Query("v") == logo.Hash {
				c.Header("Cache-Control", forever)
			}
			c.Data(http.StatusOK, logo.MediaType, logo.Content)
		}
	})
}
