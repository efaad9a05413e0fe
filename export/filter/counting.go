package filter

const (
	counterBits  = 4
	wordCounters = 64 / counterBits
	// saturated is the highest count. A counter that reaches it has lost track,
	// so it never goes down again.
	saturated = 1<<counterBits - 1
)

// countingFilter is a classicFilter whose rows are counters.
type countingFilter struct{ *table }

func countingLayout() layout {
	return layout{
		plan:    planClassic,
		words:   func(s shape) (uint64, bool) { return wordsFor(s.foldedRows() * counterBits), s.columns == 1 },
		open:    func(t *table) Filter { return countingFilter{t} },
		predict: predictClassic,
		unite: func(dst, src *table) error {
			countingFilter{dst}.absorb(countingFilter{src}, 0)
			return nil
		},
		fold: func(dst, src *table) { countingFilter{dst}.absorb(countingFilter{src}, 1) },
	}
}

func (f countingFilter) count(at uint64) uint64 {
	return f.cells[at/wordCounters] >> (at % wordCounters * counterBits) & saturated
}

func (f countingFilter) raise(at, by uint64) {
	f.cells[at/wordCounters] += min(by, saturated-f.count(at)) << (at % wordCounters * counterBits)
}

// absorb adds counter i of src to counter i>>shift of f.
func (f countingFilter) absorb(src countingFilter, shift uint) {
	for at := range src.foldedRows() {
		f.raise(at>>shift, src.count(at))
	}
}

func (f countingFilter) Add(key []byte) error {
	hashes := newDoubleHash(f.sum(key))
	for range f.probes {
		f.raise(f.place(hashes.next()), 1)
	}
	f.keys.Add(1)
	return nil
}

func (f countingFilter) Has(key []byte) bool {
	hashes := newDoubleHash(f.sum(key))
	for range f.probes {
		if f.count(f.place(hashes.next())) == 0 {
			return false
		}
	}
	return true
}

func (f countingFilter) Remove(key []byte) bool {
	if !f.Has(key) {
		return false
	}
	hashes := newDoubleHash(f.sum(key))
	for range f.probes {
		at := f.place(hashes.next())
		if count := f.count(at); count > 0 && count < saturated {
			f.cells[at/wordCounters] -= 1 << (at % wordCounters * counterBits)
		}
	}
	f.forget()
	return true
}

func (f countingFilter) Info() Info {
	var used uint64
	for at := range f.foldedRows() {
		used += min(f.count(at), 1)
	}
	return f.describeBloom(used, f.foldedRows())
}
