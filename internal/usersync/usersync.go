// Package usersync keeps people in step between installations.
package usersync

// Service holds the use cases.
type Service struct{}
