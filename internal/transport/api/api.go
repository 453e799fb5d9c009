// Package api is the JSON API. A handler parses, calls one use case and
// renders; the OpenAPI document is generated from the handlers' types.
package api

import (
	"encoding/json"
	"net/http"
	"reflect"
	"sync"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"
	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/version"
	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase"
)

// API is the set of JSON routes.
type API struct {
	*usecase.Set

	cfg     *config.Config
	huma    huma.API
	origins request.Origins
	routes  map[string]route // by id
}

// Mount adds the routes and /openapi.json to engine, and returns the document.
func Mount(engine *gin.Engine, cfg *config.Config, services *usecase.Set) (*huma.OpenAPI, error) {
	origins, err := request.TrustOrigins(cfg.PublicURL, cfg.HTTP.CORSOrigins...)
	if err != nil {
		return nil, err
	}
	settings := huma.DefaultConfig("Portero", version.String())
	settings.Info.Description = "Authentication for a retailer's customers and employees."
	settings.Info.License = &huma.License{Name: "Apache-2.0", Identifier: "Apache-2.0"}
	settings.Servers = []*huma.Server{{URL: cfg.PublicURL}}
	settings.Components.SecuritySchemes = map[string]*huma.SecurityScheme{bearerScheme: {Type: "http", Scheme: "bearer"}}
	// An older client must keep working with a newer server, and the other way round.
	settings.AllowAdditionalPropertiesByDefault = true
	settings.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[uuid.UUID](), reflect.TypeFor[uuidText]())
	// No $schema links, and no reference page from a CDN.
	settings.CreateHooks, settings.DocsPath, settings.SchemasPath, settings.OpenAPIPath = nil, "", "", ""

	api := &API{Set: services, cfg: cfg, huma: humagin.New(engine, settings), origins: origins, routes: map[string]route{}}
	api.mountRegistration()
	api.mountSignIn()
	api.mountPasswords()
	api.mountMFA()
	api.mountPasskeys()
	api.mountMailedCodes()
	api.mountSSO()
	api.mountOwnAccount()
	api.mountEmailChange()
	api.mountSessions()
	api.mountPrivacy()
	api.mountAccounts()
	api.mountAccountLists()
	api.mountEmployees()
	api.mountRoles()
	api.mountGrants()
	api.mountTenants()
	api.mountApps()
	api.mountAudit()
	api.mountSync()
	api.mountVerifiers()
	api.mountHealth()
	api.illustrate()

	document := sync.OnceValues(func() ([]byte, error) { return json.Marshal(api.huma.OpenAPI()) })
	engine.GET("/openapi.json", func(c *gin.Context) {
		if encoded, err := document(); err != nil {
			request.Fail(c, err)
		} else {
			c.Data(http.StatusOK, "application/json", encoded)
		}
	})
	return api.huma.OpenAPI(), nil
}

// uuidText gives every UUID its format, so that a bad one is reported under its field's name.
type uuidText string

func (uuidText) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "uuid"}
}
