package server

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
)

// Under serves next below basePath, the path of AUTH_PUBLIC_URL, and at the root too: a proxy may
// or may not strip it, and probes and other services come with no proxy at all.
func Under(basePath string, routes gin.RoutesInfo, next http.Handler) http.Handler {
	base, err := url.PathUnescape(basePath)
	if base == "" || err != nil {
		return next
	}
	alike := slices.DeleteFunc(slices.Clone(routes), func(route gin.RouteInfo) bool { return !strings.HasPrefix(route.Path+"/", base+"/") })
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path+"/", base+"/") {
			rest := "/" + strings.TrimPrefix(r.URL.Path[len(base):], "/")
			if !alreadyStripped(r, rest, routes, alike) {
				r.URL.Path, r.URL.RawPath = rest, ""
			}
		}
		next.ServeHTTP(w, r)
	})
}

// alreadyStripped settles a base such as /auth, with which the routes in alike begin too.
// There "POST /auth/login" is the API's route, stripped, unless it carries the page's form.
func alreadyStripped(r *http.Request, rest string, routes, alike gin.RoutesInfo) bool {
	if !slices.ContainsFunc(alike, func(route gin.RouteInfo) bool { return begins(r.URL.Path, route.Path) }) {
		return false
	}
	if !routed(routes, r.Method, rest) {
		return true
	}
	isForm := strings.HasPrefix(r.Header.Get("Content-Type"), "application/x-www-form-urlencoded")
	return routed(alike, r.Method, r.URL.Path) && (!isForm || !isAPI(r))
}

func routed(routes gin.RoutesInfo, method, path string) bool {
	path = strings.TrimSuffix(path, "/")
	return slices.ContainsFunc(routes, func(route gin.RouteInfo) bool {
		pattern := strings.TrimSuffix(route.Path, "/")
		return route.Method == method && strings.Count(path, "/") == strings.Count(pattern, "/") && begins(path, pattern)
	})
}

// begins reports whether a path's first segments fit a route's pattern.
func begins(path, pattern string) bool {
	for wanted := range strings.SplitSeq(pattern, "/") {
		var given string
		given, path, _ = strings.Cut(path, "/")
		if given != wanted && (given == "" || !strings.HasPrefix(wanted, ":")) {
			return false
		}
	}
	return true
}
