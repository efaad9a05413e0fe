package filter

import (
	"errors"
	"math"
	"slices"
)

// ErrFull is Add's answer when a Cuckoo filter has no room for a key. The
// filter is then as it was before the call. A key takes a slot each time that
// it is added, and has at most eight to choose from.
var ErrFull = errors.New("the cuckoo filter is full: it needs a larger capacity, or fewer copies of one key")

const (
	bucketSlots = 4
	// cuckooLoad is the share of slots in use at capacity. Inserts begin to
	// fail at about 0.95 (Fan, Andersen, Kaminsky and Mitzenmacher, 2014).
	cuckooLoad = 0.93
	maxKicks   = 500
	// Shorter fingerprints leave a key too few buckets to move to.
	minFingerprintBits = 8
	maxFingerprintBits = 56
)

// cuckooFilter has a bucket of four packed fingerprints in each row. Its
// columns are the bits of a fingerprint, and a fingerprint of 0 is a free slot.
type cuckooFilter struct{ *table }

func cuckooLayout() layout {
	return layout{
		plan: func(capacity uint64, rate float64) shape {
			// Small tables fill less evenly, so they get more room.
			slots := float64(capacity)/cuckooLoad + 4*math.Sqrt(float64(capacity)) + 8
			width := max(minFingerprintBits, math.Ceil(math.Log2(2*bucketSlots/rate)))
			return shape{rows: uint64(slots)/bucketSlots + 1, columns: uint64(width), probes: 2}
		},
		words: func(s shape) (uint64, bool) {
			return wordsFor(s.rows * bucketSlots * s.columns),
				s.columns >= minFingerprintBits && s.columns <= maxFingerprintBits && s.probes == 2 && s.folds == 0
		},
		open:    func(t *table) Filter { return cuckooFilter{t} },
		predict: predictCuckoo,
		unite: func(dst, src *table) error {
			for slot := range src.rows * bucketSlots {
				if fingerprint := (cuckooFilter{src}).get(slot); fingerprint != 0 && !(cuckooFilter{dst}).insert(slot/bucketSlots, fingerprint) {
					return ErrFull
				}
			}
			return nil
		},
	}
}

// predictCuckoo gives the chance that a stranger matches one of the
// fingerprints in its two buckets.
func predictCuckoo(s shape, keys uint64) float64 {
	met := min(2*float64(keys)/float64(s.rows), 2*bucketSlots)
	return -math.Expm1(-met / float64(uint64(1)<<s.columns-1))
}

func (f cuckooFilter) get(slot uint64) uint64 {
	word, shift := slot*f.columns/64, slot*f.columns%64
	fingerprint := f.cells[word] >> shift
	if shift+f.columns > 64 {
		fingerprint |= f.cells[word+1] << (64 - shift)
	}
	return fingerprint & (1<<f.columns - 1)
}

// swap puts a fingerprint in a slot and returns the one that was there.
func (f cuckooFilter) swap(slot, fingerprint uint64) uint64 {
	old := f.get(slot)
	word, shift := slot*f.columns/64, slot*f.columns%64
	f.cells[word] ^= (old ^ fingerprint) << shift
	if shift+f.columns > 64 {
		f.cells[word+1] ^= (old ^ fingerprint) >> (64 - shift)
	}
	return old
}

// locate returns a key's first bucket and its fingerprint.
func (f cuckooFilter) locate(key []byte) (bucket, fingerprint uint64) {
	hash := f.sum(key)
	return reduce(hash, f.rows), 1 + reduce(mix(hash+golden), 1<<f.columns-1)
}

// other returns a fingerprint's other bucket. The two add up to a hash of the
// fingerprint, which unlike the usual XOR works for any number of buckets.
func (f cuckooFilter) other(bucket, fingerprint uint64) uint64 {
	sum := reduce(mix(fingerprint), f.rows)
	if sum < bucket {
		sum += f.rows
	}
	return sum - bucket
}

// find returns the first slot that holds want in either of two buckets.
func (f cuckooFilter) find(first, second, want uint64) (slot uint64, ok bool) {
	for _, bucket := range [...]uint64{first, second} {
		for slot := bucket * bucketSlots; slot < (bucket+1)*bucketSlots; slot++ {
			if f.get(slot) == want {
				return slot, true
			}
		}
	}
	return 0, false
}

func (f cuckooFilter) insert(bucket, fingerprint uint64) bool {
	slot, ok := f.find(bucket, f.other(bucket, fingerprint), 0)
	if !ok {
		return f.kick(bucket, fingerprint)
	}
	f.swap(slot, fingerprint)
	return true
}

// kick moves fingerprints to their other buckets until one finds a free slot.
// If none does it takes every move back, so that no key is lost.
func (f cuckooFilter) kick(bucket, fingerprint uint64) bool {
	moves := make([]uint64, 0, maxKicks)
	for random := mix(fingerprint) + bucket; len(moves) < maxKicks; random += golden {
		slot := bucket*bucketSlots + mix(random)%bucketSlots
		moves = append(moves, slot)
		fingerprint = f.swap(slot, fingerprint)
		bucket = f.other(bucket, fingerprint)
		if free, ok := f.find(bucket, bucket, 0); ok {
			f.swap(free, fingerprint)
			return true
		}
	}
	for _, slot := range slices.Backward(moves) {
		fingerprint = f.swap(slot, fingerprint)
	}
	return false
}

// lookUp returns a slot that holds key's fingerprint.
func (f cuckooFilter) lookUp(key []byte) (slot uint64, ok bool) {
	bucket, fingerprint := f.locate(key)
	return f.find(bucket, f.other(bucket, fingerprint), fingerprint)
}

func (f cuckooFilter) Add(key []byte) error {
	if !f.insert(f.locate(key)) {
		return ErrFull
	}
	f.keys.Add(1)
	return nil
}

func (f cuckooFilter) Has(key []byte) bool {
	_, ok := f.lookUp(key)
	return ok
}

func (f cuckooFilter) Remove(key []byte) bool {
	slot, ok := f.lookUp(key)
	if ok {
		f.swap(slot, 0)
		f.forget()
	}
	return ok
}

func (f cuckooFilter) Info() Info {
	info := f.describe()
	var used uint64
	for slot := range f.rows * bucketSlots {
		fingerprint := f.get(slot)
		if fingerprint == 0 {
			continue
		}
		used++
		// Of the copies of a key, count the one in the lowest slot.
		bucket := slot / bucketSlots
		if first, _ := f.find(min(bucket, f.other(bucket, fingerprint)), bucket, fingerprint); first == slot {
			info.Distinct++
		}
	}
	info.Fill = float64(used) / float64(f.rows*bucketSlots)
	info.Rate = predictCuckoo(f.shape, info.Distinct)
	return info
}
