package bcryptlanes

import (
	"os"
	"runtime"
	"syscall"
)

// yieldThread offers this core to any other thread or process that is ready to run, such as PostgreSQL.
func yieldThread() {
	_, _, _ = syscall.Syscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) // it cannot fail
}

// poller lets every goroutine that is ready, or whose socket is, run first.
//
// runtime.Gosched does not: Go looks at the network only when it has nothing to
// run, and otherwise every 10 ms. So the worker itself waits for the network,
// on a pipe that it has just written to.
type poller struct {
	reader, writer *os.File
	conn           syscall.RawConn
	// ready is step, bound once so that waiting allocates nothing.
	ready func(fd uintptr) bool
	sent  bool
	token [1]byte
}

func (p *poller) wait() {
	if p.conn == nil && !p.open() {
		runtime.Gosched()
		return
	}
	p.sent = false
	if err := p.conn.Read(p.ready); err != nil {
		runtime.Gosched()
	}
}

// step writes to the pipe and asks to wait; called again, it empties the pipe.
func (p *poller) step(fd uintptr) (done bool) {
	if !p.sent {
		p.sent = true
		_, err := p.writer.Write(p.token[:])
		return err != nil
	}
	_, _ = syscall.Read(int(fd), p.token[:]) //nolint:gosec // a descriptor fits an int
	return true
}

// open fails when descriptors have run out, which must not stop a login.
func (p *poller) open() bool {
	var err error
	if p.reader, p.writer, err = os.Pipe(); err != nil {
		return false
	}
	if p.conn, err = p.reader.SyscallConn(); err != nil {
		p.close()
		return false
	}
	p.ready = p.step
	return true
}

func (p *poller) close() {
	if p.reader != nil {
		_ = p.reader.Close()
		_ = p.writer.Close()
	}
}
