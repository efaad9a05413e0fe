package final

import (
	"cmp"
	"slices"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
)

const (
	// maxMembers is the most that a model.Architecture holds.
	maxMembers = 64
	// worstMember is the most loss that a member may have, as a multiple of the best
	// one's. Members that are only somewhat worse still help, by erring elsewhere.
	worstMember = 2
)

// varied returns n of the ranked candidates. Of those that are close to the best, the
// niches take turns, and each gives first its best with each scale of embedding.
// Networks that see the values alike make the same mistakes, and averaging them mends none.
func varied(ranked []evolve.Candidate, n int) []evolve.Candidate {
	var first, repeats, far []evolve.Candidate
	seen := map[model.Layer]bool{}
	for _, c := range ranked {
		var view model.Layer
		if layers := c.Architecture.Layers; len(layers) > 0 && layers[0].Embeds() {
			view = model.Layer{Kind: layers[0].Kind, Deviation: layers[0].Deviation}
		}
		switch {
		case c.Loss > closeToBest*ranked[0].Loss:
			far = append(far, c)
		case seen[view]:
			repeats = append(repeats, c)
		default:
			first, seen[view] = append(first, c), true
		}
	}
	near, turns, taken := append(first, repeats...), map[string]int{}, map[int]int{}
	for _, c := range near {
		turns[c.ID] = taken[c.Niche()]
		taken[c.Niche()]++
	}
	slices.SortStableFunc(near, func(a, b evolve.Candidate) int { return turns[a.ID] - turns[b.ID] })
	return append(near, far...)[:min(n, len(ranked))]
}

// closeToBest is the most loss, as a multiple of the best candidate's, at which one
// is preferred for being different.
const closeToBest = 1.3

// ensemble averages the finalists, the best first, and calibrates the mean. The
// result has the ID and the learning curve of its first member.
func (s Stage) ensemble(finalists []*Finalist) (*Finalist, error) {
	ranked := slices.SortedStableFunc(slices.Values(finalists), func(a, b *Finalist) int {
		return cmp.Compare(a.kept().ValidationLoss, b.kept().ValidationLoss)
	})
	members, parameters := ranked[:1:1], ranked[0].Parameters
	for _, f := range ranked[1:] {
		fits := len(members) < maxMembers && (s.MaxParameters == 0 || parameters+f.Parameters <= s.MaxParameters)
		if fits && f.kept().ValidationLoss <= worstMember*ranked[0].kept().ValidationLoss {
			members, parameters = append(members, f), parameters+f.Parameters
		}
	}
	winner := join(members)
	if len(members) == 1 {
		return winner, nil
	}
	network, err := winner.Network(s.Problem.Side)
	if err == nil {
		network, _, _, err = s.calibrated(network)
	}
	if err != nil {
		return nil, err
	}
	winner.Weights = network.Weights()
	return winner, nil
}

// join returns the members as one finalist, whose logit is the mean of theirs.
func join(members []*Finalist) *Finalist {
	joined := *members[0]
	joined.Weights = slices.Clone(joined.Weights)
	for _, m := range members[1:] {
		joined.Architecture.Others = append(joined.Architecture.Others, m.Architecture)
		joined.Parameters += m.Parameters
		joined.Weights = append(joined.Weights, m.Weights...)
	}
	return &joined
}

// calibrated returns the network as calibrated on the validation rows, with its fitness and loss there.
func (s Stage) calibrated(network *model.Network) (_ *model.Network, fitness, loss float64, err error) {
	calibration, fitness, loss, err := s.Problem.Calibrate(network)
	if err == nil {
		network, err = calibration.Apply(network)
	}
	return network, fitness, loss, err
}
