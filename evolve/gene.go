package evolve

import (
	"math"

	"github.com/deepbf/deepbf/model"
)

// gene is one heritable number of a layer. The operators see it as a position
// in 0..1, of which each of the gene's values owns an equal part.
type gene struct {
	values Range
	get    func(model.Layer) int
	set    func(*model.Layer, int)
}

func (g gene) count() int { return (g.values.Max-g.values.Min)/g.values.Step + 1 }

func (g gene) position(layer model.Layer) float64 {
	return (float64((g.get(layer)-g.values.Min)/g.values.Step) + 0.5) / float64(g.count())
}

func (g gene) move(layer *model.Layer, position float64) {
	index := min(max(int(position*float64(g.count())), 0), g.count()-1)
	g.set(layer, g.values.Min+index*g.values.Step)
}

// family is a layer's type for crossover and for the limit on layers. Max and
// average pools are one family, in which the kind is a gene.
type family int

const (
	convolutions family = iota
	pools
	denses
	families
)

func familyOf(layer model.Layer) family {
	switch layer.Kind {
	case model.Conv:
		return convolutions
	case model.Dense:
		return denses
	}
	return pools
}

// genes lists the genes of each family.
func (s Space) genes() [families][]gene {
	size := func(r Range) gene {
		return gene{r, func(l model.Layer) int { return l.Size }, func(l *model.Layer, v int) { l.Size = v }}
	}
	units := func(r Range) gene {
		return gene{r, func(l model.Layer) int { return l.Units }, func(l *model.Layer, v int) { l.Units = v }}
	}
	poolKind := gene{
		Range{int(model.MaxPool), int(model.AvgPool), 1},
		func(l model.Layer) int { return int(l.Kind) },
		func(l *model.Layer, v int) { l.Kind = model.Kind(v) },
	}
	var initial []gene
	if s.InitialWeights {
		// A deviation of zero would mean He initialisation.
		initial = []gene{
			thousandths(-1000, func(l *model.Layer) *float32 { return &l.Mean }),
			thousandths(1, func(l *model.Layer) *float32 { return &l.Deviation }),
		}
	}
	return [families][]gene{
		convolutions: append([]gene{size(s.Filter), units(s.Maps)}, initial...),
		pools:        {size(s.Pool), poolKind},
		denses:       append([]gene{units(s.Dense)}, initial...),
	}
}

// thousandths is a real gene from low/1000 to 1. Three decimals keep a genome's
// text short.
func thousandths(low int, field func(*model.Layer) *float32) gene {
	return gene{
		Range{low, 1000, 1},
		func(l model.Layer) int { return int(math.Round(float64(*field(&l)) * 1000)) },
		func(l *model.Layer, v int) { *field(l) = float32(v) / 1000 },
	}
}

// eta is the distribution index of crossover and mutation. EvoCNN's is so small
// that children spread over much of a gene's range.
const eta = 0.05

// simulatedBinary is Deb's bounded crossover of two positions, for a uniform u.
// The first child lies on the side of the first parent.
func simulatedBinary(a, b, u float64) (float64, float64) {
	if a == b {
		return a, b
	}
	if a > b {
		b, a = simulatedBinary(b, a, u)
		return a, b
	}
	spread := func(room float64) float64 {
		alpha := 2 - math.Pow(1+2*room/(b-a), -(eta+1))
		if u <= 1/alpha {
			return math.Pow(u*alpha, 1/(eta+1))
		}
		return math.Pow(1/(2-u*alpha), 1/(eta+1))
	}
	return (a + b - spread(a)*(b-a)) / 2, (a + b + spread(1-b)*(b-a)) / 2
}

// polynomial is Deb's bounded mutation of a position, for a uniform u.
func polynomial(x, u float64) float64 {
	if u < 0.5 {
		return x + math.Pow(2*u+(1-2*u)*math.Pow(1-x, eta+1), 1/(eta+1)) - 1
	}
	return x + 1 - math.Pow(2*(1-u)+(2*u-1)*math.Pow(x, eta+1), 1/(eta+1))
}
