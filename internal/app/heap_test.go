package app

import "testing"

func TestOnlyASmallAndBusyHeapIsCollectedLessOften(t *testing.T) {
	const mib = 1 << 20
	for name, c := range map[string]struct {
		live, allocated uint64
		want            int
	}{
		"idle":                        {4 * mib, mib / 10, 100},
		"busy":                        {4 * mib, 10 * mib, 250},
		"flooded":                     {4 * mib, 900 * mib, 400},
		"flooded, with a large heap":  {40 * mib, 900 * mib, 100},
		"before the first collection": {0, 2 * mib, 200},
	} {
		if got := gcPercent(c.live, c.allocated); got != c.want {
			t.Errorf("%s: %d%%, want %d%%", name, got, c.want)
		}
	}
}
