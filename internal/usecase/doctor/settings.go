package doctor

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/platform/geo"
	"github.com/portero-auth/portero/internal/platform/password/guessable"
)

// readSettings returns as many of the settings as could be read, or nil.
func readSettings(cfg *config.Config, loadErr error) (_ *config.Config, findings []finding.Finding) {
	if loadErr == nil {
		mode := "development"
		if cfg.Production {
			mode = "production"
		}
		return cfg, append(findings, fine("they are valid, for "+mode))
	}
	invalid, ok := errors.AsType[*config.Invalid](loadErr)
	if !ok {
		return nil, append(findings, fatal(loadErr.Error(), "correct the file, or name another with --config or AUTH_CONFIG"))
	}
	for _, problem := range invalid.First() {
		findings = append(findings, fatal(problem.Error(), "correct it; docs/running/settings.md describes each setting"))
	}
	return invalid.Rest, findings
}

// files opens what the settings name, as a start would.
func (e *exam) files(context.Context) (findings []finding.Finding, _ error) {
	const remedy = "correct the path or the file, and let authd's user read it"
	if served := e.cfg.HTTP; served.TLSCertFile != "" && served.TLSKeyFile != "" {
		if pair, err := tls.LoadX509KeyPair(served.TLSCertFile, served.TLSKeyFile); err != nil {
			findings = append(findings, fatal("AUTH_TLS_CERT_FILE and AUTH_TLS_KEY_FILE: "+err.Error(), remedy))
		} else {
			findings = append(findings, e.expiry("the certificate in AUTH_TLS_CERT_FILE", pair.Leaf))
		}
	}
	if _, err := geo.Open(e.cfg.GeoIPFile); err != nil {
		findings = append(findings, fatal(err.Error(), remedy))
	}
	if _, err := guessable.New(e.cfg, silent); err != nil {
		findings = append(findings, fatal(err.Error(), remedy))
	}
	return findings, nil
}

func (e *exam) expiry(what string, certificate *x509.Certificate) finding.Finding {
	left, life := certificate.NotAfter.Sub(e.Clock.Now()), certificate.NotAfter.Sub(certificate.NotBefore)
	end := certificate.NotAfter.UTC().Format(time.RFC3339)
	switch {
	case left <= 0:
		return broken(what+" expired at "+end, "renew it")
	case left < min(14*24*time.Hour, life/6): // some last hours, and are renewed all the time
		return advice(what+" expires at "+end, "renew it")
	}
	return fine(what + " lasts until " + end)
}
