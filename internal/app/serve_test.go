package app

import (
	"os"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/transport/server"
)

func TestComposeWaitsForTheShutdown(t *testing.T) {
	var compose struct {
		Services map[string]struct {
			Grace time.Duration `yaml:"stop_grace_period"`
		}
	}
	content, err := os.ReadFile("../../compose.yaml")
	if err == nil {
		err = yaml.Unmarshal(content, &compose)
	}
	if err != nil {
		t.Fatal(err)
	}
	if grace, longest := compose.Services["authd"].Grace, server.DrainTimeout+jobDrainTimeout+outbox.CancelGrace; grace <= longest {
		t.Errorf("compose.yaml kills authd after %s, and a shutdown may take %s", grace, longest)
	}
}
