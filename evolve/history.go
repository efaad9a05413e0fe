package evolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/deepbf/deepbf/model"
)

// History is the record of a search.
type History struct {
	Generations []Generation `json:"generations"`
	// Candidates holds each genome once, in order of birth.
	Candidates []Candidate `json:"candidates"`
}

// Candidate is a genome with its score.
type Candidate struct {
	ID           string             `json:"id"`
	Architecture model.Architecture `json:"architecture"`
	Parameters   int                `json:"parameters"`
	// Generation is the one in which the genome first appeared.
	Generation int `json:"generation"`
	Result
	Training Training `json:"training,omitzero"`
	// Trials are the rungs that it ran. Seconds includes them.
	Trials []Trial `json:"trials,omitempty"`
}

// Trial is a candidate's loss on a [Rung].
type Trial struct {
	Epochs int     `json:"epochs"`
	Loss   float64 `json:"loss"`
}

// Genome returns what the candidate inherited.
func (c Candidate) Genome() Genome { return Genome{c.Architecture, c.Training} }

// Generation sums up one generation.
type Generation struct {
	// Generation is counted from 1.
	Generation int `json:"generation"`
	// Best, Mean, Worst and Deviation describe the fitness of the fully trained
	// members of the population that survives the generation.
	Best      float64 `json:"best"`
	Mean      float64 `json:"mean"`
	Worst     float64 `json:"worst"`
	Deviation float64 `json:"deviation"`
	BestID    string  `json:"best_id"`
	// LeastLoss and MeanLoss describe the same members' loss, where that ranks them.
	LeastLoss float64 `json:"least_loss,omitempty"`
	MeanLoss  float64 `json:"mean_loss,omitempty"`
	// Trained, Stopped, Unscored and Repeated count the offspring, and add up to
	// the population. The unscored diverged, failed or were too large; the
	// repeated are genomes seen before, which are not trained again.
	Trained  int `json:"trained"`
	Stopped  int `json:"stopped"`
	Unscored int `json:"unscored"`
	Repeated int `json:"repeated"`
	// Seconds is the sum of the offspring's training times.
	Seconds float64 `json:"seconds"`
}

// Top returns up to n of the fully trained candidates, best first.
func (h *History) Top(n int) []Candidate {
	trained := slices.DeleteFunc(slices.Clone(h.Candidates), notTrained)
	slices.SortFunc(trained, bestFirst)
	return trained[:min(max(n, 0), len(trained))]
}

func isTrained(c Candidate) bool  { return c.Status == Trained }
func notTrained(c Candidate) bool { return c.Status != Trained }

// tier ranks the fully trained above the stopped, and those above the unscored.
func (c Candidate) tier() int {
	return slices.Index([]Status{Stopped, Trained}, c.Status)
}

// bestFirst is a total order on distinct candidates.
func bestFirst(a, b Candidate) int {
	return cmp.Or(cmp.Compare(b.tier(), a.tier()), cmp.Compare(a.rankingLoss(), b.rankingLoss()), fittestFirst(a, b))
}

// fittestFirst is bestFirst where the loss does not rank.
func fittestFirst(a, b Candidate) int {
	return cmp.Or(
		cmp.Compare(b.tier(), a.tier()),
		cmp.Compare(b.Fitness, a.Fitness),
		cmp.Compare(a.Loss, b.Loss),
		cmp.Compare(a.Parameters, b.Parameters),
		cmp.Compare(a.ID, b.ID),
	)
}

// summarise describes a generation from its survivors and its new genomes.
func summarise(number int, survivors, born []Candidate) Generation {
	g := Generation{Generation: number, Repeated: len(survivors) - len(born)}
	for _, c := range born {
		g.Seconds += c.Seconds
		switch c.Status {
		case Trained:
			g.Trained++
		case Stopped:
			g.Stopped++
		default:
			g.Unscored++
		}
	}
	ranked := (&History{Candidates: survivors}).Top(len(survivors))
	if len(ranked) == 0 {
		return g
	}
	g.LeastLoss = ranked[0].rankingLoss()
	slices.SortFunc(ranked, fittestFirst)
	g.Best, g.BestID, g.Worst = ranked[0].Fitness, ranked[0].ID, ranked[len(ranked)-1].Fitness
	var sum, squares float64
	for _, c := range ranked {
		sum += c.Fitness
		g.MeanLoss += c.rankingLoss() / float64(len(ranked))
	}
	// Rounding must not carry the mean of equal values past them.
	g.Mean = min(max(sum/float64(len(ranked)), g.Worst), g.Best)
	for _, c := range ranked {
		squares += (c.Fitness - g.Mean) * (c.Fitness - g.Mean)
	}
	g.Deviation = math.Sqrt(squares / float64(len(ranked)))
	return g
}

// stalled reports whether the last n generations brought no better fitness or loss.
func (h *History) stalled(n int) bool {
	last := len(h.Generations) - 1
	if n == 0 || last < n {
		return false
	}
	now, then := h.Generations[last], h.Generations[last-n]
	return now.Best <= then.Best && now.LeastLoss >= then.LeastLoss
}
