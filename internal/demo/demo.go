// Package demo fills an empty development database.
package demo

// Service holds the use cases.
type Service struct{}
