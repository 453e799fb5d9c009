//go:build !linux

package bcryptlanes

import "runtime"

// Outside Linux a worker gives way only to goroutines that are already ready to run.

func yieldThread() {}

type poller struct{}

func (*poller) wait()  { runtime.Gosched() }
func (*poller) close() {}
