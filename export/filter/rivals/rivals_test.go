package rivals

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/FastFilter/xorfilter"
	"github.com/bits-and-blooms/bloom/v3"
	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/export/filterbench"
)

var keyCount = flag.Int("keys", 10_000_000, "keys in each filter")

// contender answers a slice of queries in its own loop, so that no call through
// a function value is timed for each key.
type contender struct {
	name string
	bits uint64
	has  func(found []bool, keys [][]byte)
}

func (c contender) hits(keys [][]byte) (n int) {
	found := make([]bool, len(keys))
	c.has(found, keys)
	for _, hit := range found {
		if hit {
			n++
		}
	}
	return n
}

func (c contender) rate(strangers [][]byte) float64 {
	return float64(c.hits(strangers)) / float64(len(strangers))
}

func tuned(tb testing.TB, keys [][]byte, rate float64) (single, batch contender) {
	f, err := filter.NewTuned(filter.Config{Capacity: uint64(len(keys)), Rate: rate})
	if err != nil {
		tb.Fatal(err)
	}
	f.AddBatch(keys)
	bits := f.Info().Bits
	return contender{"tuned", bits, func(found []bool, keys [][]byte) {
		for i, key := range keys {
			found[i] = f.Has(key)
		}
	}}, contender{"tuned-batch", bits, f.HasBatch}
}

func bitsAndBlooms(keys [][]byte, rate float64) contender {
	f := bloom.NewWithEstimates(uint(len(keys)), rate)
	for _, key := range keys {
		f.Add(key)
	}
	return contender{"bloom", uint64(f.Cap()), func(found []bool, keys [][]byte) {
		for i, key := range keys {
			found[i] = f.Test(key)
		}
	}}
}

// binaryFuse takes numbers, so it gets the hash that the tuned filter uses. It
// has no batch form; hashing 32 keys ahead is the nearest that a caller can come.
func binaryFuse(tb testing.TB, keys [][]byte) (single, batch contender) {
	hashes := make([]uint64, len(keys))
	for i, key := range keys {
		hashes[i] = xxh3.Hash(key)
	}
	f, err := xorfilter.PopulateBinaryFuse8(hashes)
	if err != nil {
		tb.Fatal(err)
	}
	bits := 8 * uint64(len(f.Fingerprints))
	single = contender{"fuse8", bits, func(found []bool, keys [][]byte) {
		for i, key := range keys {
			found[i] = f.Contains(xxh3.Hash(key))
		}
	}}
	return single, contender{"fuse8-batch", bits, func(found []bool, keys [][]byte) {
		var hashes [32]uint64
		for chunk := range slices.Chunk(keys, len(hashes)) {
			for i, key := range chunk {
				hashes[i] = xxh3.Hash(key)
			}
			for i, hash := range hashes[:len(chunk)] {
				found[i] = f.Contains(hash)
			}
			found = found[len(chunk):]
		}
	}}
}

// contests returns groups of filters at about one measured rate, the rival first.
func contests(tb testing.TB, keys, strangers [][]byte) map[string][]contender {
	single, batch := tuned(tb, keys, 0.001)
	againstBloom := []contender{bitsAndBlooms(keys, single.rate(strangers)), single, batch}
	fuse, fuseBatch := binaryFuse(tb, keys)
	single, batch = tuned(tb, keys, 1.0/256)
	return map[string][]contender{"bloom": againstBloom, "fuse8": {fuse, fuseBatch, single, batch}, "fuse8-batch": {fuseBatch, batch}}
}

// The comparison is fair only if nobody loses keys or has an easier rate.
func TestContestsAreFair(t *testing.T) {
	keys, strangers := filterbench.URLs(0, 200_000), filterbench.URLs(200_000, 1_000_000)
	for rival, group := range contests(t, keys, strangers) {
		for _, c := range group {
			if got := c.hits(keys); got != len(keys) {
				t.Errorf("%s has %d of %d keys", c.name, got, len(keys))
			}
			if ratio := c.rate(strangers) / group[0].rate(strangers); ratio < 0.8 || ratio > 1.15 {
				t.Errorf("%s has %.2f times the rate of %s", c.name, ratio, rival)
			}
		}
	}
}

// A filter answers turnKeys queries in a turn, enough to fill the cache with its
// own table. It takes turns with its rival, so that both meet the same machine.
const turnKeys, turns = 1_000_000, 3

// BenchmarkLookup reports each filter's speed as a multiple of its rival's.
func BenchmarkLookup(b *testing.B) {
	keys := filterbench.URLs(0, *keyCount)
	present := keys[:min(len(keys), turns*turnKeys)]
	strangers := filterbench.URLs(len(keys), len(keys)+len(present))
	mixed, random := slices.Clone(present), rand.New(rand.NewPCG(1, 2))
	for i := range mixed {
		if random.IntN(2) == 0 {
			mixed[i] = strangers[i]
		}
	}
	sets := map[string][][]byte{"present": present, "mixed": mixed, "absent": strangers}
	groups := contests(b, keys, strangers)
	for _, name := range []string{"bloom", "fuse8", "fuse8-batch"} {
		rival := groups[name][0]
		rivalRate := rival.rate(strangers)
		for _, c := range groups[name][1:] {
			rate := c.rate(strangers)
			for _, set := range []string{"present", "mixed", "absent"} {
				b.Run(name+"/"+c.name+"/"+set, func(b *testing.B) {
					var theirs, ours []float64
					for b.Loop() {
						for turn := range slices.Chunk(sets[set], turnKeys) {
							theirs, ours = rival.time(theirs, turn), c.time(ours, turn)
						}
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(median(theirs)/median(ours), "x-rival")
					c.report(b, "", median(ours), rate, len(keys))
					rival.report(b, "rival-", median(theirs), rivalRate, len(keys))
				})
			}
		}
	}
}

func (c contender) report(b *testing.B, prefix string, nanoseconds, rate float64, keys int) {
	b.ReportMetric(nanoseconds, prefix+"ns/key")
	b.ReportMetric(float64(c.bits)/float64(keys), prefix+"bits/key")
	b.ReportMetric(100*rate, prefix+"%false")
}

// time appends the nanoseconds for a key in each stretch of queries. Other work on
// the machine hardly moves their median.
func (c contender) time(times []float64, queries [][]byte) []float64 {
	found := make([]bool, 1024)
	for stretch := range slices.Chunk(queries, len(found)) {
		start := time.Now()
		c.has(found, stretch)
		times = append(times, float64(time.Since(start))/float64(len(stretch)))
	}
	return times
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
