package evolve

import (
	"math/rand/v2"
	"slices"
)

const (
	// eliteShare of the population is filled with the best, without a contest.
	eliteShare = 0.2
	// parameterSlack is the saving that a less fit candidate must exceed to win.
	parameterSlack = 100
)

// contest is the slack binary tournament between two candidates.
func contest(a, b Candidate, slack float64) Candidate {
	if bestFirst(a, b) > 0 {
		a, b = b, a
	}
	lead := a.Fitness - b.Fitness
	if b.rankingLoss() > 0 {
		lead = 1 - a.Loss/b.Loss
	}
	if a.Status == b.Status && lead <= slack && a.Parameters-b.Parameters > parameterSlack {
		return b
	}
	return a
}

func tournament(pool []Candidate, slack float64, random *rand.Rand) Candidate {
	return contest(pool[random.IntN(len(pool))], pool[random.IntN(len(pool))], slack)
}

// survivors picks the next population from parents and offspring together.
// Candidates that were not trained in full take part only if there is no other.
func survivors(candidates []Candidate, cfg Config, random *rand.Rand) []Candidate {
	pool := slices.SortedFunc(slices.Values(candidates), bestFirst)
	if cfg.Distinct {
		pool = slices.CompactFunc(pool, func(a, b Candidate) bool { return a.ID == b.ID })
	}
	if trained := slices.IndexFunc(pool, notTrained); trained > 0 {
		pool = pool[:trained]
	}
	elite := max(int(eliteShare*float64(cfg.Population)), 1)
	next := slices.Clone(pool[:min(elite, len(pool))])
	// Where the loss ranks, the fittest may be no elite. It stays too, so that the best fitness never falls.
	if fittest := slices.MinFunc(pool, fittestFirst); len(next) < cfg.Population && bestFirst(fittest, next[len(next)-1]) > 0 {
		next = append(next, fittest)
	}
	for len(next) < cfg.Population {
		next = append(next, tournament(pool, cfg.Slack, random))
	}
	return next
}
