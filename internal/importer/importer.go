// Package importer brings accounts in from files.
package importer

// Service holds the use cases.
type Service struct{}
