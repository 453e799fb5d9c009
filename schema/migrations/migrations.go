// Package migrations embeds the Atlas migration folders, one for each dialect.
package migrations

import "embed"

// Files holds the folders postgres and sqlite.
//
//go:embed postgres sqlite
var Files embed.FS
