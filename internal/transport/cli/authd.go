package cli

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// Authd is the service's program.
func Authd(b Backend) *cobra.Command {
	return newRoot("authd", "Portero's authentication service",
		"Portero's authentication service. With no settings it serves on 127.0.0.1:8080 and keeps its data in ./data.",
		&cobra.Command{
			Use: "serve", Short: "Serve the API and the pages", Args: cobra.NoArgs,
			Example: "  authd serve\n  authd serve --addr 0.0.0.0:8080 --config portero.yaml",
			RunE: withSettings(func(c *call) error {
				return b.Serve(c.ctx, c.cfg, func() { welcome(c) })
			}),
		},
		&cobra.Command{
			Use: "healthcheck", Short: "Exit 0 if the service on this machine is ready", Args: cobra.NoArgs,
			RunE: withSettings(healthcheck),
		})
}

func welcome(c *call) {
	if c.cfg.Production {
		return
	}
	base := c.cfg.PublicURL
	lines := []string{
		"", "Portero is running in development mode.", "",
		"  Register and sign in   " + base + "/register",
		"  API reference          " + base + "/docs",
		"  Console                " + base + "/admin",
		"  First administrator    authctl create-employee --email you@example.com --nombre N --apellido A --role SUPER_ADMIN",
	}
	if c.cfg.Mail.SMTPURL == "" {
		lines = append(lines, "  Read the last mail     authctl mail last")
	}
	_, _ = fmt.Fprintln(c.command.OutOrStdout(), strings.Join(lines, "\n")+"\n")
}

// healthcheck serves container images, which have no curl.
func healthcheck(c *call) error {
	host, port, err := net.SplitHostPort(c.cfg.Addr)
	if err != nil {
		return err
	}
	if address, err := netip.ParseAddr(host); host == "" || err == nil && address.IsUnspecified() {
		host = "127.0.0.1"
	}
	probe := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port), Path: "/readyz"}
	if c.cfg.HTTP.TLSCertFile != "" {
		probe.Scheme = "https"
	}
	client := &http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{
		TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, //nolint:gosec // the certificate names the public host, and nothing secret is sent
	}}
	ask, err := http.NewRequestWithContext(c.ctx, http.MethodGet, probe.String(), nil)
	if err != nil {
		return err
	}
	answer, err := client.Do(ask)
	if err != nil {
		return err
	}
	if answer.StatusCode != http.StatusOK {
		err = fmt.Errorf("not ready: %s", answer.Status)
	}
	return errors.Join(err, answer.Body.Close())
}
