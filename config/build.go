package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/base/text"
)

// entry is a value as it was given.
type entry struct {
	value  string
	source Source
	where  string // for complaints: a flag, the environment, or a file and line
}

// Invalid is everything that is wrong with the settings, so that one start names it all.
type Invalid struct {
	Problems []error
	// Rest holds the other settings, for a diagnosis. See Config.Refused.
	Rest *Config
}

// First returns as many of the problems as are worth showing: the wrong file has one on every line.
func (e *Invalid) First() []error { return e.Problems[:min(len(e.Problems), 30)] }

func (e *Invalid) Error() string {
	var out strings.Builder
	out.WriteString("invalid settings:")
	for _, problem := range e.First() {
		out.WriteString("\n  " + problem.Error())
	}
	if more := len(e.Problems) - len(e.First()); more > 0 {
		fmt.Fprintf(&out, "\n  and %d more", more)
	}
	return out.String()
}

func build(lookup func(key string) entry, webhooks []listedWebhook, problems []error) (*Config, error) {
	c := &Config{}
	for _, d := range table {
		if err := c.apply(d, lookup); err != nil {
			problems = append(problems, err)
			c.refused = append(c.refused, d.name)
		}
	}
	for _, rule := range c.rules() {
		// A setting that was refused already would only look missing here.
		if rule.broken && !c.Refused(rule.setting) {
			problems = append(problems, fmt.Errorf("%s: %s", rule.setting, rule.demand))
			c.refused = append(c.refused, rule.setting)
		}
	}
	if problems = append(problems, c.addWebhooks(webhooks)...); len(problems) > 0 {
		return nil, &Invalid{Problems: problems, Rest: c}
	}
	return c, nil
}

// Refused reports whether any of these settings was found wrong, which can only be so in Invalid.Rest.
func (c *Config) Refused(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(c.refused, name) })
}

func (c *Config) apply(d definition, lookup func(key string) entry) error {
	given, err := d.resolve(lookup)
	if err != nil {
		return err
	}
	if given.source == SourceDefault {
		given.value, given.where = d.fallback, "default"
		if d.derive != nil {
			given.value = d.derive(c)
		}
	}
	c.settings = append(c.settings, Setting{Name: d.name, Value: d.secrecy.show(given.value), Source: given.source, Description: d.help})
	if given.value == "" {
		return nil
	}
	if err := d.parse(c, given.value); err != nil {
		if d.secrecy != public {
			return fmt.Errorf("%s (%s): %w", d.name, given.where, err)
		}
		// Even a public setting may be given a URL with a password, by mistake.
		shown := strconv.Quote(text.Clean(secretURL.show(given.value), 100))
		return fmt.Errorf("%s (%s): %w; got %s", d.name, given.where, err, shown)
	}
	return nil
}

// resolve finds the setting's value, which for a secret may be in the file that NAME_FILE names.
func (d definition) resolve(lookup func(key string) entry) (entry, error) {
	direct := lookup(d.name)
	if d.secrecy == public {
		return direct, nil
	}
	file := lookup(d.name + fileSuffix)
	if file.source == SourceDefault || direct.source.beats(file.source) {
		return direct, nil
	}
	if direct.source == file.source {
		return entry{}, fmt.Errorf("%s (%s): %s is set too; keep one", d.name, direct.where, d.name+fileSuffix)
	}
	value, err := readSecretFile(file.value)
	if err != nil {
		return entry{}, fmt.Errorf("%s (%s): %w", d.name+fileSuffix, file.where, err)
	}
	return entry{value: value, source: file.source, where: file.value}, nil
}

// rule is a demand that other settings make of one.
type rule struct {
	setting string
	broken  bool
	demand  string
}

func (c *Config) rules() []rule {
	cert, key := c.HTTP.TLSCertFile != "", c.HTTP.TLSKeyFile != ""
	hooked := len(c.Webhooks) > 0
	rules := []rule{
		{"AUTH_TLS_KEY_FILE", cert && !key, "is required with AUTH_TLS_CERT_FILE"},
		{"AUTH_TLS_CERT_FILE", key && !cert, "is required with AUTH_TLS_KEY_FILE"},
		{"AUTH_WEBHOOK_URL", hooked && c.Webhooks[0].URL == "", "is required with AUTH_WEBHOOK_SECRET"},
		{"AUTH_WEBHOOK_SECRET", hooked && c.Webhooks[0].Secret == "", "is required with AUTH_WEBHOOK_URL"},
		{"AUTH_SYNC_KEY", c.Sync.URL != "" && c.Sync.Key == "", "is required with AUTH_SYNC_URL"},
	}
	if !c.Production {
		return rules
	}
	return append(rules, []rule{
		{"AUTH_TRUSTED_PROXIES", !cert && len(c.HTTP.TrustedProxies) == 0,
			"production needs HTTPS: name the proxy that provides it, or set AUTH_TLS_CERT_FILE and AUTH_TLS_KEY_FILE"},
		{"AUTH_PUBLIC_URL", !strings.HasPrefix(c.PublicURL, "https://"), "must start with https:// in production"},
		{"AUTH_SECRET_KEY", c.Secret.Key == "", "is required in production; `openssl rand -base64 32` makes one, " +
			"but a database in use needs the secret that it has: name that file with AUTH_SECRET_KEY_FILE"},
		{"AUTH_BCRYPT_COST", c.Passwords.BcryptCost < productionCost, "must be 12 or more in production"},
		{"AUTH_SMTP_URL", c.Mail.SMTPURL == "", "is required in production"},
		{"AUTH_MAIL_FROM", c.Mail.From == "", "is required in production"},
		{"AUTH_SYNC_URL", strings.HasPrefix(c.Sync.URL, "http://"), "must start with https:// in production"},
	}...)
}
