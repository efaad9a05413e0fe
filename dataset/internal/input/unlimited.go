package input

import "math"

// WithoutSizeLimit returns the member with no limit on what it decompresses to. It is for readers that keep nothing:
// a log may be of any size, and repeats itself enough to pass for a bomb.
func (m Member) WithoutSizeLimit() Member {
	m.budget = new(budget)
	m.budget.unpacked.Store(math.MinInt64)
	return m
}
