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
	worstMember = 1.5
)

// varied returns n of the ranked candidates: first the best with each kind and scale
// of embedding, and then the best of the rest. Networks that see the values alike
// make the same mistakes, and averaging them mends none.
func varied(ranked []evolve.Candidate, n int) []evolve.Candidate {
	var first, rest []evolve.Candidate
	seen := map[model.Layer]bool{}
	for _, c := range ranked {
		var view model.Layer
		if layers := c.Architecture.Layers; len(layers) > 0 && layers[0].Embeds() {
			view = model.Layer{Kind: layers[0].Kind, Deviation: layers[0].Deviation}
		}
		if seen[view] || c.CalibratedLoss > closeToBest*ranked[0].CalibratedLoss {
			rest = append(rest, c)
		} else {
			first, seen[view] = append(first, c), true
		}
	}
	return append(first, rest...)[:min(n, len(ranked))]
}

// closeToBest is the most loss, as a multiple of the best candidate's, at which one
// is preferred for being different.
const closeToBest = 1.2

// ensemble averages the finalists, each calibrated and the best first, and calibrates
// the mean. The result has the ID and the learning curve of its first member.
func (s Stage) ensemble(finalists []*Finalist) (*Finalist, error) {
	type member struct {
		*Finalist
		network *model.Network
		loss    float64
	}
	var members []member
	for _, f := range finalists {
		network, loss, err := s.calibrated(f)
		if err != nil {
			return nil, err
		}
		members = append(members, member{f, network, loss})
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.loss, b.loss) })
	var chosen []*Finalist
	parameters := 0
	for _, m := range members {
		fits := len(chosen) < maxMembers && (s.MaxParameters == 0 || parameters+m.Parameters <= s.MaxParameters)
		if len(chosen) == 0 || fits && m.loss <= worstMember*members[0].loss {
			calibrated := *m.Finalist
			calibrated.Weights = m.network.Weights()
			chosen, parameters = append(chosen, &calibrated), parameters+m.Parameters
		}
	}
	winner := join(chosen)
	network, _, err := s.calibrated(winner)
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

// calibrated returns a finalist's network, calibrated on the validation rows, and its loss there.
func (s Stage) calibrated(f *Finalist) (*model.Network, float64, error) {
	network, err := f.Network(s.Problem.Side)
	if err != nil {
		return nil, 0, err
	}
	calibration, loss, err := s.Problem.Calibrate(network)
	if err != nil {
		return nil, 0, err
	}
	network, err = calibration.Apply(network)
	return network, loss, err
}
