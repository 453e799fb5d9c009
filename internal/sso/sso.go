// Package sso signs people in through OpenID Connect.
package sso

// Service holds the use cases.
type Service struct{}
