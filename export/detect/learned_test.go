package detect

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/internal/toy"
)

// fixSeeds makes the seeds of deployments and filters repeat from run to run.
func fixSeeds(tb testing.TB) {
	tb.Helper()
	original := randomSeed
	randomSeed = rand.New(rand.NewPCG(1, 2)).Uint64
	tb.Cleanup(func() { randomSeed = original })
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// Every URL here is new, so every answer from a filter is a false hit.
func TestLearningIsBoundedAtAHundredTimesCapacity(t *testing.T) {
	fixSeeds(t)
	const capacity, rate, pretrained = 2000, 1e-3, 4000
	key := func(n int) string { return toy.Key(n, n%2*7) }
	recipe := toy.Recipe(t)
	recipe.FilterRate, recipe.Block = rate, entries(t, "listed.test")
	for n := range pretrained {
		recipe.URLs = append(recipe.URLs, key(n))
	}
	d := open(t, toy.Bundle(t, recipe), Config{Capacity: capacity})

	const stage = 2 * 25 * capacity
	n, total := pretrained, map[export.Source]float64{}
	var heaps []uint64
	for range 4 {
		hits := map[export.Source]float64{}
		for range stage {
			source := d.Check(key(n)).Source
			hits[source]++
			total[source]++
			n++
		}
		if worst := max(hits[export.MaliciousFilter], hits[export.BenignFilter]) / stage; worst > 2*rate {
			t.Errorf("after %d URLs a filter hits %v of new ones, want at most %v", n, worst, 2*rate)
		}
		heaps = append(heaps, liveHeap())
	}
	t.Logf("configured %v; false hits: malicious %.5f, benign %.5f; live heap %v", rate,
		total[export.MaliciousFilter]/(4*stage), total[export.BenignFilter]/(4*stage), heaps)
	if heaps[3] > heaps[0]+64<<10 {
		t.Errorf("the live heap grew: %v", heaps)
	}
	if s := d.Stats(); s.LearnedMalicious > capacity || s.LearnedBenign > capacity || s.Retired < 2*98*capacity {
		t.Errorf("got %+v", s)
	}
	for n := range pretrained {
		if got, want := d.Check(key(n)).Source, []export.Source{export.BenignFilter, export.MaliciousFilter}[n%2]; got != want {
			t.Fatalf("pre-trained %s: got %s, want %s", key(n), got, want)
		}
	}
	expect(t, d.Check, "block blocklist listed.test")
	forgotten := 0
	for recent := n - capacity; recent < n; recent++ {
		if d.Check(key(recent)).Source == export.Model {
			forgotten++
		}
	}
	if forgotten > 2 { // a key that both classes' filters hit goes to the model
		t.Errorf("%d of the newest %d verdicts are forgotten", forgotten, capacity)
	}
}

func TestFalseHitsDoNotCarryOverToAnotherDeployment(t *testing.T) {
	fixSeeds(t)
	recipe := toy.Recipe(t)
	recipe.FilterRate = 0.3
	bundle := toy.Bundle(t, recipe)
	a, b := open(t, bundle, Config{Capacity: 2000}), open(t, bundle, Config{Capacity: 2000})
	for n := range 1000 {
		a.Check(toy.Key(n, 0))
		b.Check(toy.Key(n, 0))
	}
	hits := func(d *Detector, key string) bool { return d.setup.Load().learned.lookup(d.digest(key)) != "" }
	var onA, onBoth int
	for n := range 20_000 {
		if key := toy.Key(n, 7); hits(a, key) {
			if onA++; hits(b, key) {
				onBoth++
			}
		}
	}
	if onA < 100 || onBoth > onA/10 {
		t.Errorf("%d false hits in one deployment, and %d of them in the other too", onA, onBoth)
	}
}

func TestConcurrentLearningKeepsCount(t *testing.T) {
	l, err := newLearned("", 100, 1e-9)
	must(t, err)
	var learners sync.WaitGroup
	for worker := range uint64(4) {
		learners.Go(func() {
			for n := range uint64(2000) {
				l.benign.learn(worker<<32 | n)
				l.lookup(n)
			}
		})
	}
	learners.Wait()
	if held, retired := l.benign.counts(); held != 100 || retired != 7900 {
		t.Errorf("got %d held and %d retired, want 100 and 7900", held, retired)
	}
}
