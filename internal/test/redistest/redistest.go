// Package redistest runs a real redis-server on loopback for one test.
package redistest

import (
	"bufio"
	"net"
	"os/exec"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/need"
)

const startTimeout = 20 * time.Second

// Server keeps nothing on disk, so a restart loses its keys. Its methods must not be called concurrently.
type Server struct {
	tb     testing.TB
	binary string
	port   string
	// options come first, since a configuration file must.
	options []string
	process *exec.Cmd
}

// New starts a server on a free port and stops it when the test ends.
func New(tb testing.TB, options ...string) *Server {
	tb.Helper()
	server := &Server{tb: tb, binary: need.Need(tb, "redis-server", "redis-server"), port: freePort(tb), options: options}
	tb.Cleanup(server.Stop)
	server.Start()
	return server
}

func freePort(tb testing.TB) string {
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatalf("test Redis: %v", err)
	}
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

// Addr is the server's host and port. They stay the same across restarts.
func (s *Server) Addr() string { return "127.0.0.1:" + s.port }

// URL is the value for AUTH_REDIS_URL.
func (s *Server) URL() string { return "redis://" + s.Addr() }

// Start starts a stopped server and waits until it answers.
func (s *Server) Start() {
	s.tb.Helper()
	if s.process != nil {
		return
	}
	process := exec.CommandContext(s.tb.Context(), s.binary, //nolint:gosec // the installed server, on our own port
		slices.Concat(s.options, []string{"--bind", "127.0.0.1", "--port", s.port, "--save", "", "--dir", s.tb.TempDir()})...)
	s.check(process.Start())
	s.process = process
	for deadline := time.Now().Add(startTimeout); !s.answers(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.tb.Fatalf("redis-server does not answer on %s", s.Addr())
		}
	}
}

func (s *Server) answers() bool {
	conn, err := new(net.Dialer).DialContext(s.tb.Context(), "tcp", s.Addr())
	if err != nil {
		return false
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Second))
	_, _ = conn.Write([]byte("PING\r\n"))
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	return reply == "+PONG\r\n"
}

// Stop kills the server, if it is running.
func (s *Server) Stop() {
	if s.process != nil {
		// Both fail for a process that has been killed, which is the aim.
		_ = s.process.Process.Kill()
		_ = s.process.Wait()
		s.process = nil
	}
}

// Restart is Stop and then Start.
func (s *Server) Restart() {
	s.tb.Helper()
	s.Stop()
	s.Start()
}

// Freeze leaves the server's connections open and unanswered until Thaw.
func (s *Server) Freeze() { s.check(s.process.Process.Signal(syscall.SIGSTOP)) }

// Thaw lets a frozen server go on.
func (s *Server) Thaw() { s.check(s.process.Process.Signal(syscall.SIGCONT)) }

func (s *Server) check(err error) {
	s.tb.Helper()
	if err != nil {
		s.tb.Fatalf("test Redis: %v", err)
	}
}
