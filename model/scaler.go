package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Scaler turns a record's values into a network's input. Each column goes
// through a rising piecewise-linear map that is flat beyond its ends, so a
// value outside the training range, Infinity included, counts as the nearest
// one inside it. NaN counts as 0.
type Scaler struct {
	Columns []ColumnScale `json:"columns"`
}

// ColumnScale maps Values[i] to Scaled[i], and what lies between by a straight
// line. Values rise strictly.
type ColumnScale struct {
	Values []float32 `json:"values"`
	Scaled []float32 `json:"scaled"`
}

const (
	// scalerQuantiles is how many knots sit at quantiles of a column. Up to as
	// many again are spread evenly over its logarithmic range, for the tails.
	scalerQuantiles = 24
	// knotGap is the least distance between knots, as a share of the column's
	// logarithmic range. It keeps a table's rounding from becoming a cliff.
	knotGap = 1e-3
	// rankShare is the weight of a column's ranks beside its sizes.
	rankShare = 0.5
)

// FitScaler fits a scaler to training rows of equal width. A column's map is a
// blend of two standardised views of it: sign(x)·log(1+|x|), which keeps sizes,
// and the normal score of x's rank, which spreads out crowded values.
func FitScaler(rows [][]float32) *Scaler {
	if len(rows) == 0 {
		return &Scaler{}
	}
	scaler := &Scaler{Columns: make([]ColumnScale, len(rows[0]))}
	column := make([]float32, 0, len(rows))
	for c := range scaler.Columns {
		column = column[:0]
		for _, row := range rows {
			if value := zeroIfNaN(row[c]); !math.IsInf(float64(value), 0) {
				column = append(column, value)
			}
		}
		slices.Sort(column)
		scaler.Columns[c] = fitColumn(column)
	}
	return scaler
}

func fitColumn(sorted []float32) ColumnScale {
	if len(sorted) == 0 || sorted[0] == sorted[len(sorted)-1] {
		return ColumnScale{Values: []float32{0}, Scaled: []float32{0}}
	}
	knots := pickKnots(sorted)
	sizes := standardised(knots, sorted, signedLog)
	ranks := standardised(knots, sorted, func(value float32) float64 {
		below, _ := slices.BinarySearch(sorted, value)
		upTo, _ := slices.BinarySearch(sorted, math.Nextafter32(value, float32(math.Inf(1))))
		return mathext.NormalQuantile(float64(below+upTo) / float64(2*len(sorted)))
	})
	// A value that a handful of rows have would otherwise lie dozens of
	// deviations out and swamp its neighbours in the grid.
	const limit = 8
	for i := range knots {
		blend := (1-rankShare)*float64(sizes.Scaled[i]) + rankShare*float64(ranks.Scaled[i])
		sizes.Scaled[i] = float32(min(max(blend, -limit), limit))
	}
	return sizes
}

// pickKnots chooses rising values of a column, the first and last among them.
func pickKnots(sorted []float32) []float32 {
	last := len(sorted) - 1
	low, high := signedLog(sorted[0]), signedLog(sorted[last])
	var picks []float32
	for q := 1; q < scalerQuantiles; q++ {
		target := low + (high-low)*float64(q)/scalerQuantiles
		at, _ := slices.BinarySearch(sorted, float32(math.Copysign(math.Expm1(math.Abs(target)), target)))
		picks = append(picks, sorted[last*q/scalerQuantiles], sorted[min(at, last)])
	}
	slices.Sort(picks)
	gap := knotGap * (high - low)
	knots := []float32{sorted[0]}
	for _, pick := range picks {
		if at := signedLog(pick); at-signedLog(knots[len(knots)-1]) > gap && high-at > gap {
			knots = append(knots, pick)
		}
	}
	return append(knots, sorted[last])
}

// standardised returns the map through view at the knots, shifted and
// stretched to give the column a mean of 0 and a deviation of 1.
func standardised(knots, column []float32, view func(float32) float64) ColumnScale {
	scale := ColumnScale{Values: knots, Scaled: make([]float32, len(knots))}
	first, last := view(knots[0]), view(knots[len(knots)-1])
	for i, knot := range knots {
		scale.Scaled[i] = float32((view(knot) - first) / (last - first))
	}
	var sum, squares float64
	for _, value := range column {
		scaled := float64(scale.apply(value))
		sum += scaled
		squares += scaled * scaled
	}
	mean := sum / float64(len(column))
	deviation := math.Sqrt(squares/float64(len(column)) - mean*mean)
	for i, scaled := range scale.Scaled {
		scale.Scaled[i] = float32((float64(scaled) - mean) / deviation)
	}
	return scale
}

func signedLog(value float32) float64 {
	return math.Copysign(math.Log1p(math.Abs(float64(value))), float64(value))
}

func zeroIfNaN(value float32) float32 {
	if math.IsNaN(float64(value)) {
		return 0
	}
	return value
}

// Width returns the number of values in a record.
func (s *Scaler) Width() int { return len(s.Columns) }

// Validate checks a scaler that came from a file.
func (s *Scaler) Validate() error {
	if len(s.Columns) == 0 {
		return errors.New("the scaler has no columns")
	}
	for c, column := range s.Columns {
		if len(column.Values) == 0 || len(column.Values) != len(column.Scaled) {
			return fmt.Errorf("scaler column %d has %d values for %d scaled ones", c+1, len(column.Values), len(column.Scaled))
		}
		for i, value := range column.Values {
			sum := float64(value) + float64(column.Scaled[i])
			if math.IsNaN(sum) || math.IsInf(sum, 0) || i > 0 && value <= column.Values[i-1] {
				return fmt.Errorf("scaler column %d is not a finite, rising list of knots", c+1)
			}
		}
	}
	return nil
}

// Apply writes the scaled values to the front of dst and zeros to the rest,
// which pads a record to its square grid. dst may be the same memory as values.
func (s *Scaler) Apply(dst, values []float32) {
	for c := range s.Columns {
		dst[c] = s.Columns[c].apply(zeroIfNaN(values[c]))
	}
	clear(dst[len(s.Columns):])
}

func (c *ColumnScale) apply(value float32) float32 {
	low, high := 0, len(c.Values)-1
	if value <= c.Values[low] {
		return c.Scaled[low]
	}
	if value >= c.Values[high] {
		return c.Scaled[high]
	}
	for high-low > 1 {
		if middle := (low + high) / 2; c.Values[middle] <= value {
			low = middle
		} else {
			high = middle
		}
	}
	along := (float64(value) - float64(c.Values[low])) / (float64(c.Values[high]) - float64(c.Values[low]))
	return c.Scaled[low] + float32(along*float64(c.Scaled[high]-c.Scaled[low]))
}
