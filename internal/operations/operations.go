// Package operations holds what operators do to keys, jobs and backups.
package operations

// Service holds the use cases.
type Service struct{}
