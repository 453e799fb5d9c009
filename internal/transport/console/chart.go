package console

import (
	"fmt"
	"time"
)

// chart is a bar a day. Every measure is a percentage of the drawing, so it fits any
// width with its text unscaled, and needs neither a script nor an inline style.
type chart struct {
	Title, Tone string
	Total       int
	Bars        []bar
	Rules       []gridLine
}

type bar struct {
	Day                 time.Time
	Value               int
	X, Y, Width, Height string
	// Label is where the day is written under the bar, or empty.
	Label string
}

type gridLine struct {
	Value int
	Y     string
}

const (
	chartRules  = 4
	chartLabels = 4
	barShare    = 0.7
)

// newChart draws values, the first of which is first's.
func newChart(title, tone string, first time.Time, values []int) chart {
	drawn, highest := chart{Title: title, Tone: tone}, 0
	for _, value := range values {
		drawn.Total, highest = drawn.Total+value, max(highest, value)
	}
	step := roundStep(highest)
	top := step * chartRules
	for value := 0; value <= top; value += step {
		drawn.Rules = append(drawn.Rules, gridLine{Value: value, Y: percent(1 - float64(value)/float64(top))})
	}
	slot, every := 1/float64(len(values)), (len(values)+chartLabels-1)/chartLabels
	for i, value := range values {
		height := float64(value) / float64(top)
		if value > 0 {
			height = max(height, 0.01) // one among thousands still shows
		}
		each := bar{
			Day: first.AddDate(0, 0, i), Value: value,
			X: percent((float64(i) + (1-barShare)/2) * slot), Y: percent(1 - height), Width: percent(barShare * slot), Height: percent(height),
		}
		if i%every == every/2 {
			each.Label = percent((float64(i) + 0.5) * slot)
		}
		drawn.Bars = append(drawn.Bars, each)
	}
	return drawn
}

// roundStep is the smallest round distance between rules with which they reach highest.
func roundStep(highest int) int {
	for power := 1; ; power *= 10 {
		for _, digit := range []int{1, 2, 3, 4, 5} {
			if digit*power*chartRules >= highest {
				return digit * power
			}
		}
	}
}

func percent(share float64) string { return fmt.Sprintf("%.2f%%", share*100) }
