package config

import (
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
)

const (
	longValue   = "0123456789abcdef0123456789abcdef"
	hookSigning = "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3"
)

type values = map[string]string

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// load runs Load with these arguments, in an environment that has no other setting than env.
func load(t *testing.T, env values, args ...string) (*Config, error) {
	t.Helper()
	t.Setenv("AUTH_CONFIG", env["AUTH_CONFIG"])
	for _, d := range table {
		for _, key := range d.keys() {
			t.Setenv(key, env[key])
		}
	}
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	RegisterFlags(flags)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	return Load(flags)
}

func from(t *testing.T, given values) *Config {
	t.Helper()
	c, err := FromValues(given)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantComplaints(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("accepted; want complaints about %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("no %q in: %v", part, err)
		}
	}
}

func shown(c *Config, name string) Setting {
	for _, setting := range c.Settings() {
		if setting.Name == name {
			return setting
		}
	}
	return Setting{}
}

func TestDefaults(t *testing.T) {
	t.Setenv("AUTH_NAME", "ignored by FromValues")
	got := from(t, nil)
	want := &Config{
		Addr: "127.0.0.1:8080", PublicURL: "http://127.0.0.1:8080", DataDir: "./data", Name: "Portero", PasskeyDomain: "localhost",
		Database:  Database{File: filepath.Join("data", "portero.db"), MaxConns: 20, ConnLifetime: 5 * time.Minute},
		Tokens:    Tokens{Audience: "portero"},
		Passwords: Passwords{BcryptCost: 12, Interleave: true, ChangeEndsSessions: true, Check: "pages"},
		Policy: Policy{
			MaxLoginAttempts: 5, FirstLock: 5 * time.Minute, TOTPDrift: 1, MaxSessions: 5, MaxAppSessions: 10, AppSessionAge: 30 * day,
			EmployeePasswordAge: 90 * day, PasswordWarning: 7 * day, ResetTokenTTL: time.Hour, VerifyTokenTTL: day,
			Customer: Lifetimes{Access: 15 * time.Minute, Refresh: 7 * day}, Employee: Lifetimes{Access: 30 * time.Minute, Refresh: 8 * time.Hour},
		},
		Limits: Limits{
			LoginPerMinute: 10, RequestsPerMinute: 30, StaffPerMinute: 1000,
			RecoveryPerHour: 3, CodesPerHour: 10, VerificationPerDay: 5, RefreshPerHour: 60, SuperadminPerMinute: 100,
		},
		Mail: Mail{
			VerifyURL: "http://127.0.0.1:8080/auth/verify-email",
			ResetURL:  "http://127.0.0.1:8080/auth/reset-password",
			LoginURL:  "http://127.0.0.1:8080/login",
		},
		Sync:          Sync{Direction: "both", Interval: 5 * time.Minute, Automatic: true, Tenant: "principal"},
		AuditRetained: 365 * day,
		settings:      got.settings,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestFlagsBeatEnvironmentBeatsFile(t *testing.T) {
	file := write(t, "portero.yaml", "AUTH_ADDR: :1\nAUTH_NAME: file\nAUTH_AUDIENCE: file\nAUTH_SYNC_TENANT: file\n")
	c, err := load(t, values{"AUTH_CONFIG": file, "AUTH_ADDR": ":2", "AUTH_NAME": "env", "AUTH_AUDIENCE": "env"},
		"--addr", ":3", "--set", "AUTH_NAME=first", "--set", "auth_name=a=b, c")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []Setting{
		{Name: "AUTH_ADDR", Value: ":3", Source: SourceFlag},
		{Name: "AUTH_NAME", Value: "a=b, c", Source: SourceFlag},
		{Name: "AUTH_AUDIENCE", Value: "env", Source: SourceEnv},
		{Name: "AUTH_SYNC_TENANT", Value: "file", Source: SourceFile},
		{Name: "AUTH_PUBLIC_URL", Value: "http://localhost:3", Source: SourceDefault},
	} {
		if got := shown(c, want.Name); got.Value != want.Value || got.Source != want.Source {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestOneErrorNamesEveryProblem(t *testing.T) {
	file := write(t, "portero.yaml", "MAX_INTENTOS_LOGN: 3\nsmtp_url: x\nAUTH_BCRYPT_COST: 3\ncolour: red\n")
	_, err := load(t, values{"AUTH_ENV": "prod"}, "--config", file, "--addr", "8080", "--set", "oops")
	wantComplaints(t, err,
		"MAX_INTENTOS_LOGN ("+file+":1): unknown setting; did you mean MAX_INTENTOS_LOGIN?",
		"did you mean AUTH_SMTP_URL?",
		"AUTH_BCRYPT_COST ("+file+`:3): must be a whole number between 4 and 20; got "3"`,
		"colour ("+file+":4): unknown setting",
		"AUTH_ENV (environment): must be one of: development, production",
		"AUTH_ADDR (--addr)", "--set: expected NAME=VALUE")
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	for name, bad := range map[string][]string{
		"ACCESS_TOKEN_TTL_CLIENTE_MINUTOS": {"0", "1441", "15m", "1.5", "99999999999999999999"},
		"AUTH_ADDR":                        {"localhost", ":70000", "http://localhost:80"},
		"AUTH_PUBLIC_URL":                  {"example.com", "https://", "https://a.example?x=1", "https://u@a.example"},
		"AUTH_CORS_ORIGINS":                {"*", "https://*.example.com", "https://a.example/app", "a.example", "null"},
		"AUTH_TRUSTED_PROXIES":             {"10.0.0.0/33", "proxy"},
		"AUTH_DATABASE_URL":                {"mysql://db/x", "sqlite:", "sqlite::memory:", "portero.db"},
		"AUTH_LOGIN_URL":                   {"/login", "javascript://x", "localhost:3000/login"},
		"AUTH_MAIL_FROM":                   {"shop", "señal@example.com", "a@example.com\r\nBcc: b@example.com"},
		"AUTH_SECRET_KEY_PREVIOUS":         {"short"},
		"AUTH_FEED_KEYS":                   {"short"},
		"AUTH_SYNC_INTERVAL":               {"5", "-1m", "1ms"},
		"AUTH_SYNC_AUTO":                   {"maybe"},
		"AUTH_REDIS_URL":                   {"localhost:6379"},
		"AUTH_WEBHOOK_SECRET":              {longValue, "whsec_!!!", "whsec_YQ=="},
		"AUTH_SMTP_URL": {"mail.example:25", "smtp://u@mail.example", "smtp://mail.example?tls=no",
			"smtp://mail.example?auth=plain", "smtps://mail.example?starttls=off", "smtp://mail.example:0",
			"smtp://mail.example?connections=0", "smtp://mail.example?per_minute=many", "smtp://u:p@mail.example?auth=xoauth2&client_id=1",
			"smtp://u:p@mail.example?client_id=1&token_url=https://id.example", "smtp://u:p@mail.example?auth=xoauth2&client_id=1&token_url=http://id.example"},
	} {
		for _, value := range bad {
			_, err := FromValues(values{name: value})
			if err == nil || !strings.Contains(err.Error(), name+" (") {
				t.Errorf("%s=%q: %v", name, value, err)
			}
		}
	}
}

func TestValuesAreNormalised(t *testing.T) {
	c := from(t, values{
		"AUTH_PUBLIC_URL":      "HTTPS://id.example.com/portero/",
		"AUTH_CORS_ORIGINS":    "https://Shop.example.com:443/, http://localhost:3000,https://ñandú.example,",
		"AUTH_TRUSTED_PROXIES": "10.1.2.3/8, ::ffff:192.0.2.1",
	})
	if want := "https://id.example.com/portero/login"; c.Mail.LoginURL != want {
		t.Errorf("login URL %q, want %q", c.Mail.LoginURL, want)
	}
	want := HTTP{
		CORSOrigins:    []string{"https://shop.example.com", "http://localhost:3000", "https://xn--and-6ma2c.example"},
		TrustedProxies: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("192.0.2.1/32")},
	}
	if !reflect.DeepEqual(c.HTTP, want) {
		t.Errorf("got %+v, want %+v", c.HTTP, want)
	}
	for url, file := range (values{"sqlite:a/b.db": "a/b.db", "sqlite:///srv/b.db": "/srv/b.db", "sqlite://./b.db": "b.db"}) {
		if got := from(t, values{"AUTH_DATABASE_URL": url}).Database; got.File != filepath.FromSlash(file) || got.URL != "" {
			t.Errorf("%s gave %+v", url, got)
		}
	}
	for addr, want := range (values{"0.0.0.0:443": "https://localhost", "[::]:1": "https://localhost:1", "[::1]:1": "https://[::1]:1"}) {
		if got := from(t, values{"AUTH_ADDR": addr, "AUTH_TLS_CERT_FILE": "c", "AUTH_TLS_KEY_FILE": "k"}).PublicURL; got != want {
			t.Errorf("%s gave %s, want %s", addr, got, want)
		}
	}
}

func production() values {
	return values{
		"AUTH_ENV": "production", "AUTH_PUBLIC_URL": "https://id.example.com", "AUTH_TRUSTED_PROXIES": "10.0.0.1",
		"AUTH_SECRET_KEY": longValue, "AUTH_SMTP_URL": "smtp://mail.example.com", "AUTH_MAIL_FROM": "id@example.com",
		"AUTH_SYNC_URL": "https://central.example.com", "AUTH_SYNC_KEY": longValue,
	}
}

func TestProductionDemands(t *testing.T) {
	if c := from(t, production()); !c.Production || !c.Log.JSON {
		t.Errorf("production %v, JSON log %v", c.Production, c.Log.JSON)
	}
	for name, value := range (values{
		"AUTH_PUBLIC_URL": "http://id.example.com", "AUTH_TRUSTED_PROXIES": "", "AUTH_SECRET_KEY": "", "AUTH_SMTP_URL": "",
		"AUTH_MAIL_FROM": "", "AUTH_BCRYPT_COST": "11", "AUTH_SYNC_URL": "http://central.example.com", "AUTH_SYNC_KEY": "",
	}) {
		given := production()
		given[name] = value
		_, err := FromValues(given)
		wantComplaints(t, err, name+": ")
	}
}

func TestSettingsThatComeInPairs(t *testing.T) {
	_, err := FromValues(values{"AUTH_TLS_CERT_FILE": "c", "AUTH_WEBHOOK_URL": "https://a.example"})
	wantComplaints(t, err, "AUTH_TLS_KEY_FILE: is required", "AUTH_WEBHOOK_SECRET: is required")
	_, err = FromValues(values{"AUTH_TLS_KEY_FILE": "k", "AUTH_WEBHOOK_SECRET": hookSigning})
	wantComplaints(t, err, "AUTH_TLS_CERT_FILE: is required", "AUTH_WEBHOOK_URL: is required")
}

func TestSecretsAreNeverShown(t *testing.T) {
	const hidden = "hunter2"
	for _, d := range table {
		for _, value := range []string{
			hidden, hidden + longValue, "host=db password=" + hidden,
			"postgres://u:" + hidden + "@db/x", "postgres://u:1/#@" + hidden + "@db/x", "postgres://db/x?password=" + hidden,
			"smtp://u:" + hidden + "@mail", "smtp://u:%" + hidden + "@mail", "smtp://u:1?" + hidden + "@mail", "redis://:" + hidden + "@cache",
		} {
			if d.secrecy == public {
				continue
			}
			c, err := FromValues(values{d.name: value})
			if (err != nil && strings.Contains(err.Error(), hidden)) || (err == nil && strings.Contains(shown(c, d.name).Value, hidden)) {
				t.Errorf("%s=%s is shown: %v", d.name, value, err)
			}
		}
	}
	c := from(t, values{"AUTH_DATABASE_URL": "postgres://app:" + hidden + "@db:5432/x?sslmode=require"})
	if got, want := shown(c, "AUTH_DATABASE_URL").Value, "postgres://app:[redacted]@db:5432/x?sslmode=require"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSecretFromFile(t *testing.T) {
	path, other := write(t, "key", "\ufeff"+longValue+"\r\n"), strings.ToUpper(longValue)
	settings := write(t, "a.env", "AUTH_SECRET_KEY="+other)
	if c, err := load(t, values{"AUTH_SECRET_KEY_FILE": path}, "--config", settings); err != nil || c.Secret.Key != longValue {
		t.Errorf("the environment's file must beat the settings file: %v", err)
	}
	if c, err := load(t, values{"AUTH_SECRET_KEY_FILE": path}, "--set", "AUTH_SECRET_KEY="+other); err != nil || c.Secret.Key != other {
		t.Errorf("a flag must beat the environment's file: %v", err)
	}
	_, err := load(t, values{
		"AUTH_SECRET_KEY_FILE": path, "AUTH_SECRET_KEY": other,
		"AUTH_DATABASE_URL_FILE": write(t, "empty", "\n"), "AUTH_SYNC_KEY_FILE": path + ".missing",
	})
	wantComplaints(t, err, "AUTH_SECRET_KEY_FILE is set too",
		"AUTH_DATABASE_URL_FILE (environment): is empty", "AUTH_SYNC_KEY_FILE (environment): cannot be read")
}
