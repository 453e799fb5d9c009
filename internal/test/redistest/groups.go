package redistest

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
)

// NewCluster starts a cluster of two nodes, each with half the slots.
func NewCluster(tb testing.TB) [2]*Server {
	tb.Helper()
	var nodes [2]*Server
	var bus string
	for i := range nodes {
		previousBus := bus
		bus = freePort(tb)
		nodes[i] = New(tb, "--cluster-enabled", "yes", "--cluster-port", bus)
		nodes[i].Await("OK", "CLUSTER", "ADDSLOTSRANGE", strconv.Itoa(i*8192), strconv.Itoa(i*8192+8191))
		if i > 0 {
			nodes[i].Await("OK", "CLUSTER", "MEET", "127.0.0.1", nodes[0].port, previousBus)
		}
	}
	for _, node := range nodes {
		node.Await("cluster_state:ok", "CLUSTER", "INFO")
	}
	return nodes
}

// NewSentinel starts a master named "main", its replica, and a Sentinel that knows both.
func NewSentinel(tb testing.TB) (sentinel, master, replica *Server) {
	tb.Helper()
	master = New(tb, "--repl-diskless-sync-delay", "0")
	replica = New(tb, "--replicaof", "127.0.0.1", master.port)
	replica.Await("master_link_status:up", "INFO", "replication")
	file := filepath.Join(tb.TempDir(), "sentinel.conf")
	master.check(os.WriteFile(file, []byte("sentinel monitor main 127.0.0.1 "+master.port+" 1\nsentinel down-after-milliseconds main 1000\n"+
		"sentinel failover-timeout main 3000\n"), 0o600))
	sentinel = New(tb, file, "--sentinel")
	sentinel.Await("master-link-status:ok", "SENTINEL", "REPLICAS", "main")
	return sentinel, master, replica
}

// Await repeats a command until its answer holds a text.
func (s *Server) Await(text string, command ...string) {
	s.tb.Helper()
	client := redis.NewClient(&redis.Options{Addr: s.Addr()})
	defer client.Close()
	words := make([]any, len(command))
	for i, word := range command {
		words[i] = word
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		answer, err := client.Do(s.tb.Context(), words...).Result()
		if strings.Contains(fmt.Sprint(answer), text) {
			return
		}
		if time.Now().After(deadline) {
			s.tb.Fatalf("%s never said %q: %v, %v", command, text, answer, err)
		}
	}
}
