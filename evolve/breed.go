package evolve

import (
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
)

// EvoCNN's rates and limits.
const (
	crossoverRate     = 0.9
	geneCrossoverRate = 0.5
	mutationRate      = 0.2
	layerMutationRate = 0.5
	maxPerFamily      = 5
)

// embeddedShare of random genomes have an embedding, where the space has any. The
// rest can be far smaller, as a limit on parameters may ask.
const embeddedShare = 0.875

// layerList is the hidden layers of a genome: any embedding, convolutions and pools, then dense layers.
type layerList []model.Layer

// breeder makes genomes. The ones it returns are valid for its grid.
type breeder struct {
	space  Space
	genes  [families][]layerGene
	side   int
	random *rand.Rand
}

func newBreeder(space Space, side int, random *rand.Rand) breeder {
	return breeder{space, space.genes(), side, random}
}

func (b breeder) chance(p float64) bool { return b.random.Float64() < p }

func (b breeder) newLayer(f family) model.Layer {
	layer := model.Layer{Kind: [families]model.Kind{model.Conv, model.MaxPool, model.Dense, model.Periodic}[f]}
	for _, g := range b.genes[f] {
		g.move(&layer, b.random.Float64())
	}
	return layer
}

// draw returns a genome of 1–2 convolutions, FirstPools or one more pools, and
// 0–1 dense layers; or, in a space with embeddings, mostly of an embedding, 0–1
// convolutions and 1–2 dense layers.
func (b breeder) draw() layerList {
	var g layerList
	if b.space.Embedding != (EmbeddingSpace{}) && b.chance(embeddedShare) {
		g = append(g, b.newLayer(embeddings), b.newLayer(denses))
		if b.chance(0.25) {
			g = append(g, b.newLayer(convolutions))
		}
		if b.chance(0.5) {
			g = append(g, b.newLayer(denses))
		}
		return b.repair(g)
	}
	for f, fewest := range [...]int{convolutions: 1, pools: b.space.FirstPools, denses: 0} {
		for range fewest + b.random.IntN(2) {
			g = append(g, b.newLayer(family(f)))
		}
	}
	rest := g[1:]
	b.random.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return b.repair(g)
}

// mate returns two children, and leaves the parents as they are.
func (b breeder) mate(mother, father layerList) [2]layerList {
	children := [2]layerList{slices.Clone(mother), slices.Clone(father)}
	if b.chance(crossoverRate) {
		b.cross(children[0], children[1])
	}
	for i, child := range children {
		if b.chance(mutationRate) {
			child = b.mutate(child)
		}
		children[i] = b.repair(child)
	}
	return children
}

// cross pairs the layers of each family from the front and crosses their genes
// in place.
func (b breeder) cross(x, y layerList) {
	for f := range families {
		xs, ys := x.layers(f), y.layers(f)
		for i := range min(len(xs), len(ys)) {
			for _, g := range b.genes[f] {
				if b.chance(geneCrossoverRate) {
					p, q := simulatedBinary(g.position(*xs[i]), g.position(*ys[i]), b.random.Float64())
					g.move(xs[i], p)
					g.move(ys[i], q)
				}
			}
		}
	}
}

func (g layerList) layers(f family) []*model.Layer {
	var found []*model.Layer
	for i := range g {
		if familyOf(g[i]) == f {
			found = append(found, &g[i])
		}
	}
	return found
}

// mutate modifies, deletes or puts a new layer before some of the layers. The
// result needs repair.
func (b breeder) mutate(g layerList) layerList {
	const modify, insert, actions = 0, 1, 3
	var mutant layerList
	for _, layer := range g {
		if !b.chance(layerMutationRate) {
			mutant = append(mutant, layer)
			continue
		}
		if layer.Embeds() { // which stays first, but a convolution can come after it
			if mutant = append(mutant, layer); b.random.IntN(actions) == insert {
				mutant = append(mutant, b.newLayer(convolutions))
			}
			continue
		}
		switch f := familyOf(layer); b.random.IntN(actions) {
		case modify:
			for _, gene := range b.genes[f] {
				gene.move(&layer, polynomial(gene.position(layer), b.random.Float64()))
			}
			mutant = append(mutant, layer)
		case insert:
			if f != denses {
				f = []family{convolutions, pools}[b.random.IntN(2)]
			}
			mutant = append(mutant, b.newLayer(f), layer)
		}
	}
	// The output layer has no genes and stays, but a layer can come before it.
	if b.chance(layerMutationRate / actions) {
		mutant = append(mutant, b.newLayer(denses))
	}
	return mutant
}

// repair returns a genome that starts with an embedding or a convolution, ends with its
// dense layers, has at most five layers of a family and no pool wider than its input.
func (b breeder) repair(g layerList) layerList {
	var head, tail layerList
	var count [families]int
	side := b.side
	for _, layer := range g {
		f := familyOf(layer)
		if count[f] == maxPerFamily {
			continue
		}
		switch f {
		case embeddings, convolutions:
			head = append(head, layer)
		case pools:
			for layer.Size > side {
				layer.Size -= b.space.Pool.Step
			}
			if layer.Size < b.space.Pool.Min || len(head) == 0 {
				continue
			}
			side /= layer.Size
			head = append(head, layer)
		default:
			tail = append(tail, layer)
		}
		count[f]++
	}
	if len(head) == 0 {
		head = layerList{b.newLayer(convolutions)}
	}
	return append(head, tail...)
}
