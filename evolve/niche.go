package evolve

import (
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
)

// niches is how many parts a population can have: genomes with bins, and all others.
const niches = 2

// Niche returns the part of the population that the candidate belongs to under
// [Config.Niches], counted from 0.
func (c Candidate) Niche() int {
	if layers := c.Architecture.Layers; len(layers) > 0 && layers[0].Kind == model.Bins {
		return 1
	}
	return 0
}

// byNiche returns the candidates of each niche in their order, or as one if the search has none.
func (c Config) byNiche(candidates []Candidate) [][]Candidate {
	const leastPopulation = 2 * niches // a niche must hold its best and its fittest
	parts := make([][]Candidate, niches)
	for _, candidate := range candidates {
		parts[candidate.Niche()] = append(parts[candidate.Niche()], candidate)
	}
	barren := func(part []Candidate) bool { return !slices.ContainsFunc(part, isTrained) }
	if !c.Niches || c.Population < leastPopulation || slices.ContainsFunc(parts, barren) {
		return [][]Candidate{candidates}
	}
	return parts
}

// survivorsByNiche gives each niche an equal part of the next population.
func survivorsByNiche(parents, offspring []Candidate, cfg Config, random *rand.Rand) (next []Candidate) {
	parts, places := cfg.byNiche(slices.Concat(parents, offspring)), cfg.Population
	for i, part := range parts {
		cfg.Population = (places - len(next)) / (len(parts) - i)
		next = append(next, survivors(part, cfg, random)...)
	}
	return next
}

// inTurns reorders ranked candidates so that the niches take turns, the best's first.
func inTurns(ranked []*Candidate) {
	var count [niches]int
	places := map[*Candidate]int{}
	for _, c := range ranked {
		places[c] = count[c.Niche()]
		count[c.Niche()]++
	}
	slices.SortStableFunc(ranked, func(a, b *Candidate) int { return places[a] - places[b] })
}
