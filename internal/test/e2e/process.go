package e2e

import (
	"net"
	"net/http"
	"os/exec"
	"syscall"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

// Process is a running authd, and a client of it.
type Process struct {
	apptest.Client
	Addr   string
	Output *apptest.Buffer

	command *exec.Cmd
	exited  chan struct{}
}

// FreeAddress returns a loopback address that nothing listens on.
func FreeAddress(tb testing.TB) string {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	apptest.Must(tb, err)
	apptest.Must(tb, listener.Close())
	return listener.Addr().String()
}

// Serve starts authd on a free address and waits until it is ready.
func (i *Installation) Serve() *Process {
	i.t.Helper()
	process := i.Launch(FreeAddress(i.t))
	process.AwaitReady()
	return process
}

// Launch starts authd on an address, without waiting. It is killed when the test ends.
func (i *Installation) Launch(addr string) *Process {
	i.t.Helper()
	p := &Process{
		Client: apptest.NewClient(i.t, "http://"+addr), Addr: addr, Output: &apptest.Buffer{},
		command: i.Command("authd", "serve", "--addr", addr), exited: make(chan struct{}),
	}
	p.command.Stdout, p.command.Stderr = p.Output, p.Output
	apptest.Must(i.t, p.command.Start())
	go func() { _ = p.command.Wait(); close(p.exited) }()
	i.t.Cleanup(p.Kill)
	return p
}

// AwaitReady waits until /readyz answers 200.
func (p *Process) AwaitReady() {
	p.T.Helper()
	apptest.Eventually(p.T, "authd to be ready", func() bool {
		select {
		case <-p.exited:
			p.T.Fatalf("authd exited:\n%s", p.Output)
		default:
		}
		answer, err := p.HTTP.Get(p.URL + "/readyz") //nolint:noctx // the client has a time-out
		return err == nil && answer.Body.Close() == nil && answer.StatusCode == http.StatusOK
	})
}

// Kill is kill -9.
func (p *Process) Kill() {
	_ = p.command.Process.Kill() // it may have ended already
	<-p.exited
}

// Terminate asks the process to stop, and returns its exit code.
func (p *Process) Terminate() int {
	p.T.Helper()
	apptest.Must(p.T, p.command.Process.Signal(syscall.SIGTERM))
	<-p.exited
	return p.command.ProcessState.ExitCode()
}
