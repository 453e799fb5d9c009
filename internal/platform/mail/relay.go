package mail

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/portero-auth/portero/config"
)

// relay is the SMTP server. Each delivery has a connection of its own, so none is ever stale.
type relay struct {
	config.SMTP
	policy gomail.TLSPolicy
	tls    *tls.Config
	tokens *accessTokens // nil unless they are fetched
}

func newRelay(smtpURL string, production bool) (*relay, error) {
	server, err := config.ParseSMTP(smtpURL)
	if err != nil {
		return nil, err
	}
	r := &relay{
		SMTP:   server,
		policy: startTLSPolicy(server, production),
		tls:    &tls.Config{ServerName: server.Host, MinVersion: tls.VersionTLS12},
	}
	if server.TokenURL != "" {
		r.tokens = newAccessTokens(server)
	}
	if server.CAFile != "" {
		pem, err := os.ReadFile(server.CAFile)
		if err != nil {
			return nil, fmt.Errorf("option ca: %w", err)
		}
		r.tls.RootCAs = x509.NewCertPool()
		if !r.tls.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("option ca: %s holds no PEM certificate", server.CAFile)
		}
	}
	return r, nil
}

// startTLSPolicy insists on TLS wherever a password or a real person's link
// would cross a network: anyone on the path can strip an optional STARTTLS.
func startTLSPolicy(server config.SMTP, production bool) gomail.TLSPolicy {
	loopback := strings.EqualFold(server.Host, "localhost") || net.ParseIP(server.Host).IsLoopback()
	switch {
	case server.ImplicitTLS, server.StartTLS == "off":
		return gomail.NoTLS
	case server.StartTLS == "optional":
		return gomail.TLSOpportunistic
	case server.StartTLS == "required", server.CAFile != "", !loopback && (production || server.User != ""):
		return gomail.TLSMandatory
	default:
		return gomail.TLSOpportunistic
	}
}

// mechanisms lists the AUTH mechanisms to pick from, best first. Whether a password
// may travel unencrypted is for startTLSPolicy to say, hence the NoEnc forms.
func (r *relay) mechanisms() []gomail.SMTPAuthType {
	simple := []gomail.SMTPAuthType{gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc}
	challenges := []gomail.SMTPAuthType{gomail.SMTPAuthSCRAMSHA256, gomail.SMTPAuthSCRAMSHA1, gomail.SMTPAuthCramMD5}
	if r.ImplicitTLS || r.policy == gomail.TLSMandatory {
		// Servers often offer challenges that their password store cannot answer.
		return append(simple, challenges...)
	}
	return append(challenges, simple...)
}

func (r *relay) options(password string, international bool) []gomail.Option {
	options := []gomail.Option{
		gomail.WithPort(r.Port), gomail.WithTimeout(r.Timeout), gomail.WithTLSPolicy(r.policy), gomail.WithTLSConfig(r.tls),
		gomail.WithUsername(r.User), gomail.WithPassword(password), gomail.WithHELO(r.Hello),
		// A failed RSET after the message was taken would read as a failure, and send it twice.
		gomail.WithoutRset(), gomail.WithoutNoop(),
	}
	if !international {
		options = append(options, gomail.WithoutSMTPUTF8())
	}
	switch {
	case r.Auth == "plain", r.Auth == "login":
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthType(strings.ToUpper(r.Auth)+"-NOENC")))
	case r.Auth != "":
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthType(strings.ToUpper(r.Auth))))
	case r.User != "":
		options = append(options, gomail.WithOpportunisticSMTPAuth(r.mechanisms()...))
	}
	return options
}

func (r *relay) deliver(ctx context.Context, msg *gomail.Msg, international bool) (err error) {
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	if r.tokens != nil {
		err = r.converseWithToken(ctx, msg, international)
	} else {
		err = r.converse(ctx, r.Password, msg, international)
	}
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("the server did not answer in time: %w", err)
	}
	return err
}

func (r *relay) converse(ctx context.Context, password string, msg *gomail.Msg, international bool) error {
	return r.withSession(ctx, password, international, func(client *gomail.Client, session *smtp.Client) error {
		if capable, _ := session.Extension("SMTPUTF8"); international && !capable {
			return permanent("the recipient's address is not ASCII, and the server does not offer SMTPUTF8")
		}
		return client.SendWithSMTPClient(session, msg)
	})
}

// withSession connects and logs in, runs talk, and hangs up.
func (r *relay) withSession(ctx context.Context, password string, international bool, talk func(*gomail.Client, *smtp.Client) error) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	dial := func(_ context.Context, network, _ string) (net.Conn, error) { return r.dial(ctx, network) }
	client, err := gomail.NewClient(r.Host, append(r.options(password, international), gomail.WithDialContextFunc(dial))...)
	if err != nil {
		return err
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil {
		return err
	}
	// A failed goodbye does not undo a delivery.
	defer func() { _ = client.CloseWithSMTPClient(session) }()
	return talk(client, session)
}

// dial ties the connection's life to ctx. The library heeds a context only while
// it connects, and leaves the connection open when TLS or AUTH fails.
func (r *relay) dial(ctx context.Context, network string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, net.JoinHostPort(r.Host, fmt.Sprint(r.Port)))
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	if r.ImplicitTLS {
		return tls.Client(conn, r.tls), nil
	}
	return conn, nil
}
