package config

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := func(order unicode.Endianness, content string) string {
		encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(content)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	for name, plain := range (values{
		"a.yaml":   "# ours\nAUTH_NAME: Ñandú\nMAX_INTENTOS_LOGIN: 010\n",
		".env":     "# ours\nAUTH_NAME=Ñandú\nMAX_INTENTOS_LOGIN=010\n",
		"settings": "# ours\n\n  export AUTH_NAME = Ñandú \t\nexport\tMAX_INTENTOS_LOGIN=10 # tries",
		"a.json":   `{"AUTH_NAME": "Ñandú", "MAX_INTENTOS_LOGIN": 10}`,
		"two.yml":  "---\nauth-name: Ñandú\n---\nMax_Intentos_Login: '10'\n---\n",
	}) {
		windows := strings.ReplaceAll(plain, "\n", "\r\n")
		for form, content := range (values{
			"plain": plain, "BOM": "\ufeff" + plain, "CRLF": windows, "CR": strings.ReplaceAll(plain, "\n", "\r"),
			"UTF-16LE": utf16(unicode.LittleEndian, windows), "UTF-16BE": utf16(unicode.BigEndian, plain),
		}) {
			c, err := load(t, nil, "--config", write(t, name, content))
			if err != nil || c.Name != "Ñandú" || c.Policy.MaxLoginAttempts != 10 {
				t.Errorf("%s, %s: %+v, %v", name, form, c, err)
			}
		}
	}
}

func TestSecretsInFilesStayLiteral(t *testing.T) {
	for line, want := range (values{
		`AUTH_SYNC_KEY=a$HOME${PATH}#b==`:      `a$HOME${PATH}#b==`,
		`AUTH_SYNC_KEY=#a`:                     `#a`,
		`AUTH_SYNC_KEY=it's\n # the shop's`:    `it's\n`,
		`AUTH_SYNC_KEY="a $b #c \"d\" \n" # e`: `a $b #c "d" \n`,
		`AUTH_SYNC_KEY='a\\ "b" #c'`:           `a\\ "b" #c`,
		`AUTH_SYNC_KEY: a$HOME#b # note`:       `a$HOME#b`,
		`AUTH_SYNC_KEY: '*a #b' #note`:         `*a #b`,
		`AUTH_SYNC_KEY: 0123456789e10`:         `0123456789e10`,
		`AUTH_SYNC_KEY: 2030-01-02`:            `2030-01-02`,
	}) {
		if c, err := load(t, nil, "--config", write(t, "settings", line)); err != nil || c.Sync.Key != want {
			t.Errorf("%s: want %s, got %+v, %v", line, want, c, err)
		}
	}
}

func TestAmbiguousFilesAreRefusedWithoutEcho(t *testing.T) {
	for content, complaint := range (values{
		"AUTH_SYNC_KEY=a #hunter2":                     "would start a comment",
		"AUTH_SYNC_KEY: a #hunter2":                    "would start a comment",
		"AUTH_SYNC_KEY: #hunter2":                      "would start a comment",
		"AUTH_SYNC_KEY=\"hunter2":                      "must end with that quote",
		"AUTH_SYNC_KEY=“hunter2”":                      "curly quote",
		"AUTH_SYNC_KEY: “hunter2”":                     "curly quote",
		"AUTH_SYNC_KEY: *hunter2":                      "single quotes",
		"AUTH_SYNC_KEY: &hunter2":                      "single quotes",
		"AUTH_SYNC_KEY: !hunter2":                      "single quotes",
		"AUTH_SYNC_KEY: !!hunter2":                     "single quotes",
		"AUTH_SYNC_KEY: {hunter2}":                     "single quotes",
		"AUTH_SYNC_KEY: @hunter2":                      "line 1 has a value that must be in single quotes",
		"AUTH_CORS_ORIGINS:\n\t- https://a.example":    "line 2 is indented with a tab",
		"AUTH_NAME:\u00a0a\nAUTH_ENV: development":     "line 1 has a no-break space",
		"```yaml\nAUTH_NAME: a\n```":                   "line 1 is a Markdown fence",
		"AUTH_NAME: a\nAUTH_SYNC_KEY=hunter2\n":        "line 2 is NAME=VALUE",
		"AUTH_SYNC_KEY:hunter2":                        "line 1: expected NAME: VALUE",
		"AUTH_SYNC_KEY=a\nhunter2":                     ":2: expected NAME=VALUE",
		"AUTH_SYNC_KEY=a\nhunter2Ab3dEf6hIj9l==":       ":2: expected the name of a setting",
		"AUTH_SYNC_KEY=hunter2\nauth_sync_key=hunter2": "is already set",
		"AUTH_NAME: a\nAUTH_NAME: b":                   "is already set",
		"AUTH_ENV=development\nAUTH_NAME=Pe\xf1a":      "not UTF-8 at line 2",
		"A\x00=\x00":                                   "save it as UTF-8",
		strings.Repeat("#", maxFileSize+1):             "larger than 1 MiB",
	}) {
		_, err := load(t, nil, "--config", write(t, "settings", content))
		if err == nil || !strings.Contains(err.Error(), complaint) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.50q: want %q, got %v", content, complaint, err)
		}
	}
}

func TestEmptyValuesYield(t *testing.T) {
	c, err := load(t, values{"AUTH_NAME": " "}, "--config", write(t, "a.env", "AUTH_NAME=Shop\nAUTH_DATABASE_URL=postgres://db/x\nAUTH_AUDIENCE="), "--database-url", "")
	if err != nil || c.Name != "Shop" || c.Database.URL != "postgres://db/x" || c.Tokens.Audience != "portero" {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestWebhooks(t *testing.T) {
	file := write(t, "a.yaml", "webhooks:\n- url: https://b.example/in?token=hunter2\n  secret: "+hookSigning+"\n  events: [LoginFallido, CuentaBloqueada]\n")
	c, err := load(t, values{"AUTH_WEBHOOK_URL": "https://a.example", "AUTH_WEBHOOK_SECRET": hookSigning}, "--config", file)
	if err != nil {
		t.Fatal(err)
	}
	want := []Webhook{
		{URL: "https://a.example", Secret: hookSigning},
		{URL: "https://b.example/in?token=hunter2", Secret: hookSigning, Events: []string{"LoginFallido", "CuentaBloqueada"}},
	}
	if !reflect.DeepEqual(c.Webhooks, want) {
		t.Errorf("got %+v", c.Webhooks)
	}
	if url, key := shown(c, "webhooks[0].url").Value, shown(c, "webhooks[0].secret").Value; url != "https://b.example/in?token=[redacted]" || key != redacted {
		t.Errorf("shown as %s and %s", url, key)
	}

	file = write(t, "a.yaml", "webhooks:\n- url: https://a.example\n  events: [LoginFalido]\n- url: https://a.example\n  evnts: []\n- url: a.example\n")
	_, err = load(t, nil, "--config", file)
	wantComplaints(t, err, ":2): secret must be whsec_", "did you mean LoginFallido?", `:5): "evnts" is not`, ":4): url is that of an earlier", ":6): url must start")
}
