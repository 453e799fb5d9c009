package web

import "github.com/danielgtaylor/huma/v2"

// Mount adds the pages of signing in and of one's own account, and the reference of an API.
func (s *Site) Mount(*huma.OpenAPI) {}
