package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// tick is the unit of CPU time in Linux's /proc.
const tick = 10 * time.Millisecond

// cpu is the time that the service and its PostgreSQL have used so far. It is 0 where there is no /proc.
func (t *target) cpu() (used time.Duration) {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		content, _ := os.ReadFile(path) //nolint:gosec // a path under /proc
		// The fields are numbered from after the command's name, which may hold spaces.
		fields := strings.Fields(string(content[bytes.LastIndexByte(content, ')')+1:]))
		if len(fields) < 15 {
			continue
		}
		pid, parent := number(filepath.Base(filepath.Dir(path))), number(fields[1])
		if pid == t.pid || t.databasePID != 0 && (pid == t.databasePID || parent == t.databasePID) {
			// Its user and system time, and those of its children that have ended.
			for _, field := range fields[11:15] {
				used += time.Duration(number(field)) * tick
			}
		}
	}
	return used
}

// memory is a line of the service's /proc status in MiB: VmRSS or RssAnon now, or VmHWM at its highest.
func (t *target) memory(name string) float64 {
	content, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", t.pid))
	_, after, _ := strings.Cut(string(content), name+":")
	kib, _, _ := strings.Cut(strings.TrimSpace(after), " ")
	return float64(number(kib)) / 1024
}

func number(text string) int {
	value, _ := strconv.Atoi(text)
	return value
}
