package config

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
)

// EventTypes are the events that a webhook may subscribe to.
var EventTypes = []string{
	"CuentaClienteCreada", "CuentaEmpleadoCreada", "EmailVerificado",
	"LoginExitoso", "LoginFallido", "CuentaBloqueada", "CuentaDesbloqueada",
	"PasswordCambiado", "PasswordRecuperado", "SesionRevocada", "RefreshTokenRenovado",
}

// soleWebhook is the subscriber that AUTH_WEBHOOK_URL and AUTH_WEBHOOK_SECRET describe.
func (c *Config) soleWebhook() *Webhook {
	if len(c.Webhooks) == 0 {
		c.Webhooks = []Webhook{{}}
	}
	return &c.Webhooks[0]
}

const minWebhookKeyBytes = 16

func webhookSecret(value string) (string, error) {
	encoded, prefixed := strings.CutPrefix(value, "whsec_")
	key, err := base64.StdEncoding.DecodeString(encoded)
	if !prefixed || err != nil || len(key) < minWebhookKeyBytes {
		return "", fmt.Errorf("must be whsec_ followed by %d or more bytes in base64; `openssl rand -base64 32` makes them", minWebhookKeyBytes)
	}
	return line(value)
}

// listedWebhook is an entry of the YAML file's list, not yet checked.
type listedWebhook struct {
	where, url, events string
	secret, previous   listedSecret
}

// listedSecret is given in place, or in a file.
type listedSecret struct{ value, file string }

func (l listedWebhook) parse() (hook Webhook, problems []error) {
	complain := func(field string, err error) {
		if err != nil {
			problems = append(problems, fmt.Errorf("webhooks (%s): %s %w", l.where, field, err))
		}
	}
	var err error
	hook.URL, err = webURL(l.url)
	complain("url", err)
	hook.Secret, err = l.secret.read("secret")
	complain("secret", err)
	if l.previous != (listedSecret{}) {
		hook.PreviousSecret, err = l.previous.read("previous_secret")
		complain("previous_secret", err)
	}
	hook.Events, err = each(eventType)(l.events)
	complain("events", err)
	return hook, problems
}

func (l listedSecret) read(name string) (string, error) {
	if l.file == "" {
		return webhookSecret(l.value)
	}
	if l.value != "" {
		return "", fmt.Errorf("and %s_file are both set; keep one", name)
	}
	value, err := readSecretFile(l.file)
	if err != nil {
		return "", fmt.Errorf("file %w", err)
	}
	return webhookSecret(value)
}

func eventType(value string) (string, error) {
	if slices.Contains(EventTypes, value) {
		return value, nil
	}
	if near := nearest(value, EventTypes); near != "" {
		return "", fmt.Errorf("is %q; did you mean %s?", value, near)
	}
	return "", fmt.Errorf("is %q, not one of %s", value, strings.Join(EventTypes, ", "))
}

// addWebhooks appends the file's subscribers to the one from the settings, if any.
func (c *Config) addWebhooks(listed []listedWebhook) (problems []error) {
	for i, entry := range listed {
		hook, wrong := entry.parse()
		problems = append(problems, wrong...)
		if hook.URL != "" && slices.ContainsFunc(c.Webhooks, func(other Webhook) bool { return other.URL == hook.URL }) {
			problems = append(problems, fmt.Errorf("webhooks (%s): url is that of an earlier subscriber", entry.where))
		}
		c.Webhooks = append(c.Webhooks, hook)

		name := fmt.Sprintf("webhooks[%d].", i)
		c.settings = append(c.settings,
			Setting{Name: name + "url", Value: secretURL.show(hook.URL), Source: SourceFile, Description: "a subscriber"},
			Setting{Name: name + "secret", Value: redacted, Source: SourceFile, Description: "signs its deliveries"},
			Setting{Name: name + "events", Value: strings.Join(hook.Events, ","), Source: SourceFile, Description: "what it gets; empty is all"})
		if hook.PreviousSecret != "" {
			c.settings = append(c.settings, Setting{Name: name + "previous_secret", Value: redacted, Source: SourceFile, Description: "signs them too"})
		}
	}
	return problems
}
