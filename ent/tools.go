//go:build tools

package ent

// Keeps the generator in go.mod: go mod tidy does not look at entc.go.
import _ "entgo.io/ent/entc"
