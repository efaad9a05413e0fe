package kernel

import (
	"math/rand/v2"
	"testing"
)

func randomLookup(s *Set, a *arena, results int) Lookup {
	const rows = 5 // few, so that they repeat
	l := Lookup{Terms: 1 + a.IntN(4), Columns: s.Lanes * (1 + a.IntN(2*lookupVectors+1))}
	for range results * l.Terms {
		l.Indices = append(l.Indices, a.Uint32N(rows))
	}
	l.Stride = l.Columns + a.IntN(3)
	l.Table, l.Results = a.floats(rows*l.Columns), a.floats(max(results-1, 0)*l.Stride+l.Columns)
	return l
}

func TestGatherAndScatterMatchTwins(t *testing.T) {
	againstTwin(t, 0, func(s *Set, a *arena) {
		l := randomLookup(s, a, a.IntN(4))
		s.Gather(l, [][]float32{nil, a.floats(l.Columns)}[a.IntN(2)])
		s.Scatter(randomLookup(s, a, a.IntN(4)))
	})
}

func TestScatterRefusesARowPastTheTable(t *testing.T) {
	for _, set := range Available() {
		l := randomLookup(set, &arena{Rand: rand.New(rand.NewPCG(1, 0))}, 3)
		l.Indices[1] = uint32(len(l.Table) / l.Columns)
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s took the row", set.Name)
				}
			}()
			set.Scatter(l)
		}()
	}
}
