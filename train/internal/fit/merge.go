package fit

import (
	"math"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/train/internal/inputs"
	"github.com/deepbf/deepbf/train/internal/store"
)

// Merged returns the problem with one training row for each n that are equal, which
// weighs as much as √n of them. An epoch is then shorter, and a row that a table
// repeats hundreds of times does not drown the rest; that it is common still counts.
//
// A table that is mostly repeats is judged mostly by them, so there they keep their
// whole weight, and are merged only a few at a time.
func (p *Problem) Merged() *Problem {
	cells, places := p.Side*p.Side, map[xxh3.Uint128]int{}
	var firsts, counts []int
	var sums []float64
	var buffer []byte
	for row := range p.Train.Rows() {
		buffer = store.AppendFloats(store.AppendFloats(buffer[:0], p.Train.Inputs[row*cells:][:cells]), p.Train.Targets[row:row+1])
		digest := xxh3.Hash128(buffer)
		place, seen := places[digest]
		if !seen {
			place, places[digest] = len(firsts), len(firsts)
			firsts, counts, sums = append(firsts, row), append(counts, 0), append(sums, 0)
		}
		weight := 1.0
		if len(p.Train.Weights) > 0 {
			weight = float64(p.Train.Weights[row])
		}
		counts[place]++
		sums[place] += weight
	}
	if len(firsts) == p.Train.Rows() {
		return p
	}
	var rows []int
	var weights store.Floats
	for place, count := range counts {
		copies, weight := 1, sums[place]/math.Sqrt(float64(count))
		if repetitive*len(firsts) < p.Train.Rows() {
			copies = (count + heaviest - 1) / heaviest
			weight = sums[place] / float64(copies)
		}
		for range copies {
			rows, weights = append(rows, firsts[place]), append(weights, float32(weight))
		}
	}
	merged := *p
	merged.Train = inputs.Examples{}
	p.Train.Gather(&merged.Train, rows)
	merged.Train.Weights = weights
	return &merged
}

const (
	// repetitive is the mean number of equal rows above which they keep their weight.
	repetitive = 3
	// heaviest is the most rows that one then stands for, so that none swamps its batch.
	heaviest = 4
)
