package doctor

import (
	"context"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/platform/mail"
)

func (e *exam) smtp(ctx context.Context) ([]finding.Finding, error) {
	if e.cfg.Mail.SMTPURL == "" {
		found := advice("there is no mail server, so mail is only written to the data folder", "set AUTH_SMTP_URL and AUTH_MAIL_FROM")
		if e.TestMail != "" {
			found.Level = finding.Broken
		}
		return only(found)
	}
	sender, err := mail.NewSender(e.cfg)
	if err != nil {
		return only(fatal(err.Error(), "correct it; docs/running/mail.md describes the URL"))
	}
	encrypted, err := sender.Probe(ctx)
	if err != nil {
		return only(broken(err.Error(), e.smtpRemedy()))
	}
	findings := []finding.Finding{fine("the server takes mail from this sender")}
	if !encrypted && !isLocal(e.cfg.Mail.SMTPURL) {
		findings = append(findings, advice("reset links cross the network unencrypted", "use smtps://, or starttls=required, in AUTH_SMTP_URL"))
	}
	if e.cfg.Mail.From == "" {
		findings = append(findings, advice("the sender is no-reply@localhost, which most mailboxes refuse", "set AUTH_MAIL_FROM"))
	}
	if e.TestMail == "" {
		return findings, nil
	}
	sent := fine("the server took a message for " + e.TestMail + "; if it lands in spam, check the sender's SPF, DKIM and DMARC")
	if err := sender.SendTest(ctx, e.TestMail); err != nil {
		sent = broken(err.Error(), "check the address, and that the server relays for this sender")
	}
	return append(findings, named("test mail", sent)), nil
}

func (e *exam) smtpRemedy() string {
	switch server, _ := config.ParseSMTP(e.cfg.Mail.SMTPURL); { // the settings have passed it
	case server.TokenURL != "":
		return "check the host, port, token_url, client_id, scope and client secret (the password) in AUTH_SMTP_URL, " +
			"and that this client may use the user's mailbox and send as AUTH_MAIL_FROM"
	case server.Auth == "xoauth2":
		return "check the host, port, user and access token (the password) in AUTH_SMTP_URL; " +
			"with token_url and client_id, Portero renews the token itself"
	}
	return "check the host, port, user and password in AUTH_SMTP_URL, and that this user may send as AUTH_MAIL_FROM"
}
