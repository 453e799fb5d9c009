// Package mfa is the second factor.
package mfa

// Service holds the use cases.
type Service struct{}
