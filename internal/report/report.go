// Package report answers staff's questions about accounts and the logs.
package report

// Service holds the use cases.
type Service struct{}
