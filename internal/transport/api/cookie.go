package api

import "net/http"

const refreshCookie = "refresh_token"

// refreshToken is the one in the body, or else the one in the cookie.
func (c *call) refreshToken(given *RefreshRequest) (value string, inCookie bool) {
	if given != nil && given.RefreshToken != "" {
		return given.RefreshToken, false
	}
	cookie, err := c.gin.Request.Cookie(refreshCookie)
	if err != nil || cookie.Value == "" {
		return "", false
	}
	return cookie.Value, true
}

func (c *call) setRefreshCookie(value string, seconds int) {
	http.SetCookie(c.gin.Writer, &http.Cookie{
		Name: refreshCookie, Value: value, MaxAge: seconds, Path: c.info.Address("/auth"),
		HttpOnly: true, Secure: true, SameSite: http.SameSiteStrictMode,
	})
}

func (c *call) clearRefreshCookie() { c.setRefreshCookie("", -1) }
