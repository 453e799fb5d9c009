// Package guarded holds only tests: those of package guard that need a Portero.
// Beside guard, their imports would reach the go.sum of every service that uses it.
package guarded
