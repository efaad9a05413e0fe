package evolve

import (
	"fmt"
	"math"
	"strconv"
)

// Ladder is Steps values from Min to Max, each the same factor above the last. It
// suits a gene whose order of magnitude is unknown. The zero value holds only 0.
type Ladder struct {
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Steps int     `json:"steps"`
}

// at returns a value of the ladder, counted from 0.
func (l Ladder) at(step int) float64 {
	if l.Steps < 2 {
		return l.Min
	}
	return l.Min * math.Pow(l.Max/l.Min, float64(step)/float64(l.Steps-1))
}

// nearest returns the step whose value is the least factor away.
func (l Ladder) nearest(value float64) int {
	if l.Steps < 2 || l.Min == l.Max {
		return 0
	}
	return min(max(int(math.Round(math.Log(value/l.Min)/math.Log(l.Max/l.Min)*float64(l.Steps-1))), 0), l.Steps-1)
}

func (l Ladder) validate(name string, low, high float64) error {
	if l == (Ladder{}) && low == 0 || l.Min >= low && l.Min > 0 && l.Max >= l.Min && l.Max <= high && l.Steps >= 1 && l.Steps <= 1000 {
		return nil
	}
	return fmt.Errorf("the %s runs from %v to %v in %d steps: give rising values above 0, within %v to %v, and 1 to 1000 steps", name, l.Min, l.Max, l.Steps, low, high)
}

// wholeGene is a gene on a ladder, rounded to whole numbers.
func wholeGene[T any](l Ladder, field func(*T) *int) gene[T] {
	return gene[T]{
		Range{0, max(l.Steps-1, 0), 1},
		func(holder T) int { return l.nearest(float64(*field(&holder))) },
		func(holder *T, step int) { *field(holder) = int(math.Round(l.at(step))) },
	}
}

// realGene is a gene on a ladder. Two digits keep a genome's text short.
func realGene[T any](l Ladder, field func(*T) *float32) gene[T] {
	return gene[T]{
		Range{0, max(l.Steps-1, 0), 1},
		func(holder T) int { return l.nearest(float64(*field(&holder))) },
		func(holder *T, step int) {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(l.at(step), 'g', 2, 64), 32) // it has just been formatted
			*field(holder) = float32(rounded)
		},
	}
}
