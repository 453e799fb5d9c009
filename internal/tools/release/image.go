package main

import (
	"encoding/pem"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/x509roots/fallback/bundle"
)

const imageUser = 65532

// image holds what the Dockerfile's does, and runs as it does.
func (r release) image(p platform, held contents) (file, error) {
	files := slices.Concat(under("usr/local/bin", held.programs), under("usr/share/doc/portero", held.legal), []file{
		regular("etc/passwd", fmt.Appendf(nil, "portero:x:%d:%[1]d::/data:/sbin/nologin\n", imageUser)),
		regular("etc/ssl/certs/ca-certificates.crt", rootCertificates()),
		{name: "tmp/", mode: 0o1777},
		{name: "data/", mode: 0o700, owner: imageUser},
	})
	version := strings.TrimPrefix(r.version, "v")
	packed, err := r.ociArchive(p, "localhost/portero:"+strings.ReplaceAll(version, "+", "_"), files, r.runConfig())
	return regular(r.name(p)+".oci.tar", packed), err
}

func (r release) runConfig() runConfig {
	return runConfig{
		User:         fmt.Sprintf("%d:%[1]d", imageUser),
		WorkingDir:   "/data",
		Env:          []string{"PATH=/usr/local/bin", "AUTH_ADDR=0.0.0.0:8080", "AUTH_DATA_DIR=/data"},
		Volumes:      map[string]struct{}{"/data": {}},
		ExposedPorts: map[string]struct{}{"8080/tcp": {}},
		Cmd:          []string{"authd", "serve"},
		Healthcheck: healthcheck{
			Test: []string{"CMD", "authd", "healthcheck"}, Interval: 10 * time.Second, Timeout: 5 * time.Second, StartPeriod: 30 * time.Second,
		},
		Labels: map[string]string{
			"org.opencontainers.image.title":    "Portero",
			"org.opencontainers.image.version":  r.version,
			"org.opencontainers.image.licenses": "Apache-2.0",
		},
	}
}

// rootCertificates are Mozilla's, as go.mod pins them. The building machine's differ from place to place, and may
// hold a private authority. A root that is trusted only in part is left out, since PEM cannot say so.
func rootCertificates() []byte {
	var roots []byte
	for root := range bundle.Roots() {
		if root.Constraint == nil {
			roots = append(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Certificate})...)
		}
	}
	return roots
}
