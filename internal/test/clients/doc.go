// Package clients proves the OpenID provider with clients that others wrote, none of them modified:
// go-oidc, npm's openid-client, oidc-client-ts in Chromium, and Portero's own single sign-on.
// It also walks a person's every way from an app and back to it. It holds only tests.
package clients
