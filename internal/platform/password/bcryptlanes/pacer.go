package bcryptlanes

import "time"

const (
	// A worker gives way after every round (some 60 µs) while others want its
	// core, and after calmRounds once they have not for alertSlices in a row.
	calmRounds  = 6
	alertSlices = 64
	// A yield that lasts this long let somebody else run.
	contended = 25 * time.Microsecond
	// maxTurn bounds how long a worker runs without giving way.
	maxTurn = 4 * time.Millisecond
)

// pacer makes a worker give way to cheap requests without starving it.
//
// A low thread priority would be simpler, but a starved thread stops logins, and
// stalls the whole process whenever the garbage collector has to wait for it.
type pacer struct {
	poller poller
	alert  int
	// turnEnds is when the worker has to give way again.
	turnEnds time.Time
}

// rounds is how many of bcrypt's rounds to run before the next yield.
func (p *pacer) rounds() int {
	if p.alert > 0 {
		return 1
	}
	return calmRounds
}

// yield lets other goroutines, and then other processes, run.
func (p *pacer) yield() {
	start := time.Now()
	if start.Before(p.turnEnds) {
		return
	}
	p.poller.wait()
	yieldThread()
	p.resume(start, time.Since(start))
}

// resume grants the worker a turn of a third of the time that it was away, so
// that it keeps about a quarter of a core that others would use up.
func (p *pacer) resume(left time.Time, away time.Duration) {
	if away < contended {
		p.alert = max(p.alert-1, 0)
		return
	}
	p.alert = alertSlices
	p.turnEnds = left.Add(away + min(away/3, maxTurn))
}
