// Package tenant manages tenants.
package tenant

// Service holds the use cases.
type Service struct{}
