package database

import (
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// boundSilence limits the wait for sent data to be acknowledged, during which TCP sends no keep-alive probes.
func boundSilence(network, _ string, socket syscall.RawConn) error {
	if !strings.HasPrefix(network, "tcp") {
		return nil
	}
	return socket.Control(func(fd uintptr) {
		// Some sandboxes lack the option, and connections work there all the same.
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(silenceTimeout.Milliseconds()))
	})
}
