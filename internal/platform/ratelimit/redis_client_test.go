package ratelimit

import (
	"bytes"
	"log/slog"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/redistest"
)

func TestRedisClusterCountsOnEveryNode(t *testing.T) {
	t.Parallel()
	nodes := redistest.NewCluster(t)
	for name, address := range map[string]string{"one node": nodes[0].URL() + "/0", "a list": nodes[0].URL() + "?addr=" + nodes[1].Addr()} {
		c := newCluster(t, dbtest.SQLite(t), address)
		first, second := c.instance(), c.instance()
		for i := range 20 {
			key := name + strconv.Itoa(i)
			c.expect(first, login, key, allowed, allowed, allowed)
			c.expect(second, login, key, Verdict{FirstRefusal: true, RetryAfter: time.Minute})
		}
		if hits := c.storedHits(); hits != "0" {
			t.Errorf("given %s, the database counted %s uses", name, hits)
		}
	}
	for _, node := range nodes {
		node.Await(redisPrefix, "RANDOMKEY")
	}
}

func TestSentinelLeadsToTheNewMaster(t *testing.T) {
	t.Parallel()
	sentinel, master, replica := redistest.NewSentinel(t)
	c := newCluster(t, dbtest.SQLite(t), sentinel.URL()+"?master_name=main")
	limiter := c.instance()
	c.expect(limiter, login, "ana", allowed, allowed, allowed)
	replica.Await("3", "HGET", redisPrefix+limiter.keyOf(login, "ana").digest, "count")

	master.Stop()
	_, port, _ := strings.Cut(replica.Addr(), ":")
	sentinel.Await(port, "SENTINEL", "GET-MASTER-ADDR-BY-NAME", "main")
	c.expect(limiter, login, "ana", Verdict{FirstRefusal: true, RetryAfter: time.Minute})

	var logged bytes.Buffer
	mistaken, err := New(c.db, limiter.box, sentinel.URL(), c.now, slog.New(slog.NewTextHandler(&logged, nil)))
	if err != nil {
		t.Fatal(err)
	}
	defer mistaken.Close()
	if c.expect(mistaken, login, "luis", allowed); !strings.Contains(logged.String(), "master_name") {
		t.Errorf("without master_name, the log says: %s", &logged)
	}
}
