// Package version says which build is running.
package version

import "runtime/debug"

// stamp is set by scripts/build.
var stamp string

// String is the stamped version, or else the one that Go recorded, or else "development".
func String() string {
	if stamp != "" {
		return stamp
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	return "development"
}
