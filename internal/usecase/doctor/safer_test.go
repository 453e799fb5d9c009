package doctor

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
)

func TestEachRiskIsNamedAlone(t *testing.T) {
	for want, values := range map[string]map[string]string{
		"":                             {"AUTH_METRICS_ADDR": "10.0.0.1:9090", "AUTH_TRUSTED_PROXIES": "10.0.0.0/8"},
		"AUTH_ENV":                     {"AUTH_PUBLIC_URL": "https://id.example.com"},
		"AUTH_ENV AUTH_PUBLIC_URL":     {"AUTH_PUBLIC_URL": "http://id.example.com"},
		"AUTH_ENV AUTH_PASSKEY_DOMAIN": {"AUTH_PUBLIC_URL": "https://192.0.2.1"},
		"AUTH_TRUSTED_PROXIES":         {"AUTH_TRUSTED_PROXIES": "0.0.0.0/0"},
		"AUTH_RATE_LIMIT_EXEMPT":       {"AUTH_RATE_LIMIT_EXEMPT": "::/0"},
		"AUTH_METRICS_ADDR":            {"AUTH_METRICS_ADDR": ":9090"},
		"AUTH_WEBHOOK_URL":             {"AUTH_WEBHOOK_URL": "http://crm.example.com", "AUTH_WEBHOOK_SECRET": "whsec_" + strings.Repeat("abcd", 8)},
	} {
		cfg, err := config.FromValues(values)
		if err != nil {
			t.Fatal(err)
		}
		var named []string
		for _, risk := range risks(cfg) {
			if risk.runs {
				named = append(named, risk.setting)
			}
		}
		if got := strings.Join(named, " "); got != want {
			t.Errorf("%v: named %q, want %q", values, got, want)
		}
	}
}
