package detect

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/filter"
)

const (
	// rateShare divides the bundle's false-hit rate for each of the four
	// learned filters. Full, they add a quarter of that rate between them.
	rateShare = 16
	// lowestRate keeps a bundle's claim from sizing the filters absurdly.
	lowestRate = 1e-9
)

// randomSeed returns the seed of a deployment or of a filter. Tests replace it.
var randomSeed = func() uint64 {
	var seed [8]byte
	rand.Read(seed[:]) // it never fails
	return binary.LittleEndian.Uint64(seed[:])
}

// originOf names all that a learned verdict and its digest depend on.
func originOf(bundle *export.Bundle, threshold float64, seed uint64) string {
	spec := bundle.Manifest().Features
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %x %x %d %d", bundle.Digest(), threshold, seed, spec.CanonVersion, spec.LexicalVersion))
	return fmt.Sprintf("%x", sum[:16])
}

// learned holds the model's recent verdicts, by the seeded digests of their keys.
type learned struct {
	origin            string
	capacity          int
	malicious, benign memory
}

func newLearned(origin string, capacity int, rate float64) (*learned, error) {
	l := &learned{origin: origin, capacity: capacity}
	for _, m := range []*memory{&l.malicious, &l.benign} {
		m.config = filter.Config{Capacity: uint64(capacity / 2), Rate: max(rate/rateShare, lowestRate)}
		young, err := m.newFilter()
		if err != nil {
			return nil, fmt.Errorf("making the filters for %d learned verdicts: %w", capacity, err)
		}
		m.filters.Store(&generations{young: young})
	}
	return l, nil
}

func (l *learned) of(verdict Verdict) *memory {
	if verdict == Block {
		return &l.malicious
	}
	return &l.benign
}

// lookup returns the filter that holds a digest, or "". When both do, one hit
// is false, and only the model can tell which.
func (l *learned) lookup(digest uint64) export.Source {
	switch malicious, benign := l.malicious.has(digest), l.benign.has(digest); {
	case malicious == benign:
		return ""
	case malicious:
		return export.MaliciousFilter
	}
	return export.BenignFilter
}

// memory holds the recent verdicts of one class. Lookups take no lock.
type memory struct {
	config  filter.Config
	filters atomic.Pointer[generations]

	// mu guards the fields below, and orders inserts and turnovers.
	mu      sync.Mutex
	retired uint64
	// unsaved holds the digests learned since the last save, oldest first, and
	// no more than the filters hold. It is kept only if saving is set.
	unsaved []uint64
	saving  bool
}

// generations is the filter that takes new verdicts, and the full one before
// it, which is nil at first.
type generations struct{ young, old *filter.TunedFilter }

// newFilter seeds each generation anew, so that a false hit ends with it.
func (m *memory) newFilter() (*filter.TunedFilter, error) {
	cfg := m.config
	cfg.Seed = randomSeed()
	return filter.NewTuned(cfg)
}

func (m *memory) has(digest uint64) bool {
	var key [8]byte
	binary.LittleEndian.PutUint64(key[:], digest)
	g := m.filters.Load()
	return g.young.Has(key[:]) || g.old != nil && g.old.Has(key[:])
}

func (m *memory) learn(digest uint64) {
	var key [8]byte
	binary.LittleEndian.PutUint64(key[:], digest)
	m.mu.Lock()
	defer m.mu.Unlock()
	g := m.filters.Load()
	if g.young.Keys() >= m.config.Capacity {
		young, err := m.newFilter()
		if err != nil { // the same sizes worked before; not learning is always safe
			return
		}
		if g.old != nil {
			m.retired += g.old.Keys()
		}
		g = &generations{young: young, old: g.young}
		m.filters.Store(g)
	}
	if g.young.AddIfNew(key[:]) && m.saving {
		if uint64(len(m.unsaved)) >= 2*m.config.Capacity {
			m.unsaved = append(m.unsaved[:0], m.unsaved[m.config.Capacity:]...)
		}
		m.unsaved = append(m.unsaved, digest)
	}
}

func (m *memory) counts() (held int, retired uint64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	g := m.filters.Load()
	if g.old != nil {
		held = int(g.old.Keys())
	}
	return held + int(g.young.Keys()), m.retired
}

// flush hands the unsaved digests to write, and keeps them if that fails.
func (m *memory) flush(write func(digests []uint64) error) error {
	m.mu.Lock()
	digests := m.unsaved
	m.unsaved = nil
	m.mu.Unlock()
	if len(digests) == 0 {
		return nil
	}
	err := write(digests)
	if err != nil {
		m.mu.Lock()
		digests = append(digests, m.unsaved...)
		m.unsaved = digests[max(len(digests)-2*int(m.config.Capacity), 0):]
		m.mu.Unlock()
	}
	return err
}
