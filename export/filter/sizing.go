package filter

import (
	"math"
	"sort"
)

// Keys fall unevenly on rows, and a crowded row gives more false positives than
// an empty one saves. So the textbook size is too small for the tuned layout,
// and two filters of one size differ in rate, small ones widely. planTuned
// works from the exact distribution of a row's set bits instead.
const (
	// headroom is the share of the rate asked for that an unlucky filter may
	// have. The rest is for the sampling error of whoever measures it.
	headroom = 0.92
	// An unlucky filter lies luckDeviations above the mean rate, and also has
	// a row as crowded as only one filter in 1/luckOdds has.
	luckDeviations = 3
	luckOdds       = 1e-4
	// negligible is the chance of a row's load below which it is left out.
	negligible = minRate / 1000
)

// planTuned returns the smallest shape that keeps an unlucky filter within rate.
func planTuned(capacity uint64, rate float64) shape {
	// A fit to the best number of probes, which grows more slowly than the
	// textbook's because they share a row.
	size, k := textbookSize(capacity, rate)
	probes := max(1, int(math.Round(k-0.008*k*k)))
	return shape{rows: newRowModel(probes).rowsFor(capacity, rate, size), columns: rowCells, probes: uint8(probes)}
}

// predictTuned returns the mean rate of tuned filters with so many keys.
func predictTuned(s shape, keys uint64) (rate float64) {
	rows := s.foldedRows()
	if keys/rows >= rowBits {
		// Rows this crowded hardly differ.
		return textbookRate(rows*rowBits, s.probes, keys)
	}
	m := newRowModel(int(s.probes))
	for set, chance := range m.occupancy(keys, rows) {
		rate += chance * m.hit[set]
	}
	return rate + float64(keys)/(1<<64)
}

// occupancy holds the chance of each number of set bits in a row.
type occupancy [rowBits + 1]float64

// rowModel predicts the rate of a tuned filter.
type rowModel struct {
	probes int
	// byKeys[j] is the occupancy of a row with j keys. It grows on demand.
	byKeys []*occupancy
	// hit[s] is the chance that a stranger passes a row with s set bits.
	hit [rowBits + 1]float64
}

func newRowModel(probes int) *rowModel {
	m := &rowModel{probes: probes, byKeys: []*occupancy{{1}}}
	for set := range m.hit {
		m.hit[set] = math.Pow(float64(set)/rowBits, float64(probes))
	}
	return m
}

// rowsFor searches upwards from a size in bits that is known to be too small.
func (m *rowModel) rowsFor(keys uint64, rate, tooSmall float64) uint64 {
	enough := func(rows uint64) bool { return m.unluckyRate(keys, rows) <= headroom*rate }
	// No row is planned for more keys than it has bits.
	low := max(uint64(tooSmall/rowBits), (keys-1)/rowBits)
	high := low + 1
	for !enough(high) {
		if high > maxBits/rowBits {
			return high
		}
		low, high = high, 2*high
	}
	// Steps of about 0.1% save time, and keep the result clear of the last
	// digits of the arithmetic, which differ between processors.
	step := max(1, low>>10)
	steps := sort.Search(int((high-low)/step), func(i int) bool { return enough(low + uint64(i+1)*step) })
	return low + uint64(steps+1)*step
}

// unluckyRate returns a rate that very few filters of this load exceed.
func (m *rowModel) unluckyRate(keys, rows uint64) float64 {
	chances := m.occupancy(keys, rows)
	n := float64(rows)
	worst := rowBits
	for beyond := 0.0; worst > 0 && (beyond+chances[worst])*n < luckOdds; worst-- {
		beyond += chances[worst]
	}
	var mean, square float64
	for set, chance := range chances[:worst+1] {
		mean += chance * m.hit[set]
		square += chance * m.hit[set] * m.hit[set]
	}
	others := (n-1)*mean + luckDeviations*math.Sqrt((n-1)*max(0, square-mean*mean))
	return (others+m.hit[worst])/n + float64(keys)/(1<<64)
}

// occupancy mixes the occupancies of rows by the binomial chance of their load.
func (m *rowModel) occupancy(keys, rows uint64) *occupancy {
	if rows == 1 {
		return m.withKeys(keys)
	}
	var mixed occupancy
	p := 1 / float64(rows)
	chance := math.Exp(float64(keys) * math.Log1p(-p))
	for j := uint64(0); j <= keys && (j <= keys/rows || chance > negligible); j++ {
		for set, share := range m.withKeys(j) {
			mixed[set] += chance * share
		}
		chance *= float64(keys-j) / float64(j+1) * p / (1 - p)
	}
	return &mixed
}

func (m *rowModel) withKeys(keys uint64) *occupancy {
	for uint64(len(m.byKeys)) <= keys {
		next := *m.byKeys[len(m.byKeys)-1]
		for range m.probes {
			for set := rowBits; set > 0; set-- {
				next[set] = (next[set]*float64(set) + next[set-1]*float64(rowBits-set+1)) / rowBits
			}
			next[0] = 0
		}
		// Subnormal numbers are slow, and chances this small do not matter.
		for set, chance := range next {
			if chance < 1e-50 {
				next[set] = 0
			}
		}
		m.byKeys = append(m.byKeys, &next)
	}
	return m.byKeys[keys]
}
