// Package privacy exports and erases a person's data.
package privacy

// Service holds the use cases.
type Service struct{}
