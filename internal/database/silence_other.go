//go:build !linux

package database

import "syscall"

// boundSilence leaves it to the system's own limit on retransmissions.
func boundSilence(string, string, syscall.RawConn) error { return nil }
