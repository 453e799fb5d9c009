package webhook

import (
	"slices"
	"testing"

	"github.com/portero-auth/portero/config"
)

func TestTheSettingsKnowEveryEvent(t *testing.T) {
	var names []string
	for _, event := range []Event{
		CustomerCreated{}, EmployeeCreated{}, EmailVerified{}, LoginSucceeded{}, LoginFailed{}, AccountLocked{},
		AccountUnlocked{}, PasswordChanged{}, PasswordRecovered{}, SessionRevoked{}, TokenRefreshed{},
	} {
		names = append(names, event.Type())
	}
	if !slices.Equal(names, config.EventTypes) {
		t.Errorf("the events are %v, and the settings know %v", names, config.EventTypes)
	}
}
