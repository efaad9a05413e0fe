package evolve

import (
	"math"
	"slices"

	"github.com/deepbf/deepbf/model"
)

// creepSpread is the deviation of a small mutation, as a share of the gene's range.
const creepSpread = 0.2

func (b breeder) genome(layers layerList, t Training) Genome {
	return Genome{model.Architecture{Layers: layers, BatchNorm: b.space.BatchNorm, CReLU: b.space.CReLU}, t}
}

// drawGenome returns a genome with uniform genes.
func (b breeder) drawGenome() Genome {
	g := b.genome(b.draw(), Training{})
	for _, gene := range b.space.Training.genes() {
		gene.move(&g.Training, b.random.Float64())
	}
	return g
}

// breed returns two children. Without a rate of creep it uses EvoCNN's operators,
// whose children land almost anywhere. With one, the parents exchange whole genes
// and the children's genes take small steps, so that what was found is refined.
func (b breeder) breed(mother, father Genome, creep float64) []Genome {
	layers := [2]layerList{slices.Clone(mother.Architecture.Layers), slices.Clone(father.Architecture.Layers)}
	training, trainingGenes := [2]Training{mother.Training, father.Training}, b.space.Training.genes()
	if creep == 0 {
		layers = b.mate(layers[0], layers[1])
		exchange(b, trainingGenes, &training[0], &training[1])
		return []Genome{b.genome(layers[0], training[0]), b.genome(layers[1], training[1])}
	}
	if b.chance(crossoverRate) {
		exchange(b, trainingGenes, &training[0], &training[1])
		for f := range families {
			xs, ys := layers[0].layers(f), layers[1].layers(f)
			for i := range min(len(xs), len(ys)) {
				exchange(b, b.genes[f], xs[i], ys[i])
			}
		}
	}
	var children []Genome
	for i, child := range layers {
		nudge(b, trainingGenes, &training[i], creep)
		for at := range child {
			nudge(b, b.genes[familyOf(child[at])], &child[at], creep)
		}
		if b.chance(mutationRate) {
			child = b.mutate(child)
		}
		children = append(children, b.genome(b.repair(child), training[i]))
	}
	return children
}

// exchange is uniform crossover.
func exchange[T any](b breeder, genes []gene[T], x, y *T) {
	for _, g := range genes {
		if b.chance(geneCrossoverRate) {
			p, q := g.get(*x), g.get(*y)
			g.set(x, q)
			g.set(y, p)
		}
	}
}

// nudge moves each gene, with the given chance, by a normal step that is at least
// to its next value.
func nudge[T any](b breeder, genes []gene[T], holder *T, chance float64) {
	for _, g := range genes {
		if b.chance(chance) {
			step := creepSpread * b.random.NormFloat64()
			g.move(holder, g.position(*holder)+math.Copysign(max(math.Abs(step), 1/float64(g.count())), step))
		}
	}
}
