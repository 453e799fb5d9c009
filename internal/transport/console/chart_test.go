package console

import (
	"testing"
	"time"
)

func TestBarsAreToScaleUnderARoundTop(t *testing.T) {
	for _, test := range []struct {
		values []int
		top    int
		height string // of the last bar
	}{
		{[]int{0, 0}, 4, "0.00%"},
		{[]int{3, 80}, 80, "100.00%"},
		{[]int{81, 30}, 120, "25.00%"},
		{[]int{1_000_000, 1}, 1_200_000, "1.00%"},
	} {
		drawn := newChart("", "", time.Time{}, test.values)
		if top, height := drawn.Rules[len(drawn.Rules)-1].Value, drawn.Bars[1].Height; top != test.top || height != test.height {
			t.Errorf("%v reaches %d with a bar of %s, want %d and %s", test.values, top, height, test.top, test.height)
		}
	}
}
