// Package version says which build is running.
package version

import "runtime/debug"

// String is the module's version as the Go toolchain recorded it, or "development".
func String() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	return "development"
}
