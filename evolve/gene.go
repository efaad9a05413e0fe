package evolve

import (
	"math"

	"github.com/deepbf/deepbf/model"
)

// gene is one heritable number of a layer, or of a Training. The operators see it as a position
// in 0..1, of which each of the gene's values owns an equal part.
type gene[T any] struct {
	values Range
	get    func(T) int
	set    func(*T, int)
}

type layerGene = gene[model.Layer]

func (g gene[T]) count() int { return (g.values.Max-g.values.Min)/g.values.Step + 1 }

func (g gene[T]) position(holder T) float64 {
	return (float64((g.get(holder)-g.values.Min)/g.values.Step) + 0.5) / float64(g.count())
}

func (g gene[T]) move(holder *T, position float64) {
	index := min(max(int(position*float64(g.count())), 0), g.count()-1)
	g.set(holder, g.values.Min+index*g.values.Step)
}

// family is a layer's type for crossover and for the limit on layers. Max and
// average pools are one family, in which the kind is a gene, and so are embeddings.
type family int

const (
	convolutions family = iota
	pools
	denses
	embeddings
	families
)

func familyOf(layer model.Layer) family {
	switch layer.Kind {
	case model.Conv:
		return convolutions
	case model.Dense:
		return denses
	case model.Periodic, model.Bins:
		return embeddings
	}
	return pools
}

// genes lists the genes of each family.
func (s Space) genes() [families][]layerGene {
	size := func(r Range) layerGene {
		return layerGene{r, func(l model.Layer) int { return l.Size }, func(l *model.Layer, v int) { l.Size = v }}
	}
	units := func(r Range) layerGene {
		return layerGene{r, func(l model.Layer) int { return l.Units }, func(l *model.Layer, v int) { l.Units = v }}
	}
	kind := func(first, last model.Kind) layerGene {
		return layerGene{
			Range{int(first), int(last), 1},
			func(l model.Layer) int { return int(l.Kind) },
			func(l *model.Layer, v int) { l.Kind = model.Kind(v) },
		}
	}
	var initial []layerGene
	if s.InitialWeights {
		// A deviation of zero would mean He initialisation.
		initial = []layerGene{
			thousandths(-1000, func(l *model.Layer) *float32 { return &l.Mean }),
			thousandths(1, func(l *model.Layer) *float32 { return &l.Deviation }),
		}
	}
	return [families][]layerGene{
		convolutions: append([]layerGene{size(s.Filter), units(s.Maps)}, initial...),
		pools:        {size(s.Pool), kind(model.MaxPool, model.AvgPool)},
		denses:       append([]layerGene{units(s.Dense)}, initial...),
		embeddings: {
			kind(model.Periodic, model.Bins),
			wholeGene(s.Embedding.Waves, func(l *model.Layer) *int { return &l.Size }),
			wholeGene(s.Embedding.Maps, func(l *model.Layer) *int { return &l.Units }),
			realGene(s.Embedding.Scale, func(l *model.Layer) *float32 { return &l.Deviation }),
		},
	}
}

// genes lists the genes of a Training, of which the zero space has none.
func (s TrainingSpace) genes() []gene[Training] {
	if s == (TrainingSpace{}) {
		return nil
	}
	return []gene[Training]{
		realGene(s.Rate, func(t *Training) *float32 { return &t.Rate }),
		realGene(s.Swap, func(t *Training) *float32 { return &t.Swap }),
		realGene(s.Mix, func(t *Training) *float32 { return &t.Mix }),
		realGene(s.Smoothing, func(t *Training) *float32 { return &t.Smoothing }),
	}
}

// thousandths is a real gene from low/1000 to 1. Three decimals keep a genome's
// text short.
func thousandths(low int, field func(*model.Layer) *float32) layerGene {
	return layerGene{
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
