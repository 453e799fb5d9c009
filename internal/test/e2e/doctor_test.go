package e2e_test

import (
	"fmt"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func TestDoctorsExitCodesAndOutput(t *testing.T) {
	t.Parallel()
	site := e2e.Bare(t).With("AUTH_ADDR=" + e2e.FreeAddress(t))
	expectFailure(t, site.Run("", "authctl", "doctor"), "found 1 problem")
	unread := site.Run("", "authctl", "doctor", "--config", "absent.yaml", "--json")
	apptest.Equal(t, "with no settings file", fmt.Sprint(unread.Exit, " ", unread.Field("findings.0.level")), "1 fatal")
	apptest.Equal(t, "the exit code of a wrong address", site.Run("", "authctl", "doctor", "--test-mail", "ana").Exit, 2)

	site.Launch(site.Settings["AUTH_ADDR"]).AwaitReady()
	text := site.Ctl("doctor").Stdout
	expectMention(t, text, "is this installation")
	expectMention(t, text, "-> set AUTH_TEMPORARY_PASSWORD_HOURS=72")
	apptest.Equal(t, "what is broken", site.Ctl("doctor", "--json").Field("broken"), "0")
}
