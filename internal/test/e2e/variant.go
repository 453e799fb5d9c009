package e2e

import "github.com/portero-auth/portero/internal/test/apptest"

// With is the same installation as seen by a process with other settings, written NAME=VALUE.
func (i *Installation) With(settings ...string) *Installation {
	variant := *i
	variant.Settings = apptest.Override(i.Settings, settings...)
	return &variant
}
