package doctor

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/portero-auth/portero/ent/clavefirma"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/platform/token"
)

const (
	keysPath      = "/.well-known/jwks.json"
	discoveryPath = "/.well-known/openid-configuration"
	maxAnswer     = 1 << 20
)

// answer is a reply of the public URL's, with what Portero's own may hold.
type answer struct {
	status int
	header http.Header
	tls    *tls.ConnectionState
	body   struct {
		Keys   []token.JWK `json:"keys"`
		Issuer string      `json:"issuer"`
		Error  fault.Code  `json:"error"`
	}
}

// publicURL asks as an app would, for public documents alone.
func (e *exam) publicURL(ctx context.Context) ([]finding.Finding, error) {
	asked := e.Clock.Now()
	keys, err := e.get(ctx, keysPath)
	answered := e.Clock.Now()
	if err != nil || len(keys.body.Keys) == 0 {
		return only(e.unanswered(keys, err))
	}
	identity, err := e.identity(ctx, keys.body.Keys)
	if err != nil {
		return nil, err
	}
	findings := []finding.Finding{identity}
	if keys.tls != nil {
		findings = append(findings, named("tls", e.expiry("the public URL's certificate", keys.tls.PeerCertificates[0])))
		if keys.header.Get("Strict-Transport-Security") == "" { // Portero sends it whenever it knows of HTTPS
			findings = append(findings, named("proxy", advice("Portero does not see that requests come over HTTPS", trustTheProxy)))
		}
	}
	// A cache keeps the date of the answer that it stored.
	if date, err := http.ParseTime(keys.header.Get("Date")); err == nil && keys.header.Get("Age") == "" {
		findings = append(findings, named("clock", compareClocks("the public URL's", date, asked.Truncate(time.Second), answered)))
	}
	return findings, nil
}

func (e *exam) unanswered(got answer, err error) finding.Finding {
	where := e.cfg.PublicURL
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case untrusted:
		return named("tls", broken(where+": "+err.Error(), "serve a current certificate for this name, with its whole chain; SSL_CERT_FILE names a private authority's"))
	case errors.Is(err, http.ErrSchemeMismatch):
		return named("tls", broken(where+" answers in plain HTTP", "put a proxy with a certificate there, or set AUTH_TLS_CERT_FILE and AUTH_TLS_KEY_FILE"))
	case got.body.Error == fault.Forbidden:
		return named("proxy", broken("Portero refuses every request, since it does not see that they come over HTTPS", trustTheProxy))
	case got.status/100 == 3:
		return broken(fmt.Sprintf("%s redirects to %.200s", where, got.header.Get("Location")), "put the final address in AUTH_PUBLIC_URL")
	case err == nil && got.status < http.StatusInternalServerError:
		return broken(fmt.Sprintf("%s answers %d, and not as Portero does", where+keysPath, got.status),
			"correct AUTH_PUBLIC_URL, or have the proxy pass every path below it to authd")
	case err == nil:
		err = fmt.Errorf("status %d", got.status)
	}
	if !e.queue.Worked {
		return advice(where+" does not answer: "+err.Error(), "start `authd serve`, and run this again")
	}
	return broken("authd is running, but "+where+" does not answer: "+err.Error(),
		"check that AUTH_PUBLIC_URL and AUTH_ADDR are authd's, and the DNS, firewall and proxy between this machine and it")
}

// identity knows this installation by its signing keys, and its settings by its issuer.
func (e *exam) identity(ctx context.Context, published []token.JWK) (finding.Finding, error) {
	where := e.cfg.PublicURL
	if e.db == nil {
		return fine(where + " publishes keys, which cannot be compared with the database's"), nil
	}
	ours, err := e.db.ClaveFirma.Query().Where(clavefirma.ID(published[0].ID)).Exist(ctx)
	if err != nil || !ours {
		return broken(where+" is another installation: its signing key is not in this database",
			"give authctl the same settings as authd, or correct AUTH_PUBLIC_URL"), err
	}
	if discovery, _ := e.get(ctx, discoveryPath); discovery.body.Issuer != where {
		return broken(fmt.Sprintf("%s gives the issuer as %.200q, so apps refuse its tokens", where+discoveryPath, discovery.body.Issuer),
			"give every instance and authctl the same AUTH_PUBLIC_URL, and have the proxy pass that path to authd"), nil
	}
	return fine(where + " is this installation"), nil
}

// get follows no redirect, and so talks to the public URL's host alone.
func (e *exam) get(ctx context.Context, path string) (answer, error) {
	client := &http.Client{
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: e.Roots, MinVersion: tls.VersionTLS12}},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, e.cfg.PublicURL+path, nil)
	if err != nil {
		return answer{}, err
	}
	response, err := client.Do(request)
	if err != nil {
		return answer{}, cmp.Or(errors.Unwrap(err), err) // without the URL, which the findings give
	}
	defer response.Body.Close()
	got := answer{status: response.StatusCode, header: response.Header, tls: response.TLS}
	_ = json.NewDecoder(io.LimitReader(response.Body, maxAnswer)).Decode(&got.body) // what is not JSON is not Portero's
	return got, nil
}
