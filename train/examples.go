package train

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// examples is rows as a network takes them: scaled and padded.
type examples struct {
	Inputs  floats `json:"inputs"`  // one grid a row
	Targets floats `json:"targets"` // 1 for malicious, 0 for benign
	Weights floats `json:"weights"` // empty if all rows count alike
}

func (e examples) rows() int { return len(e.Targets) }

// gather copies the given rows to dst, reusing its memory.
func (e examples) gather(dst *examples, rows []int) {
	cells := len(e.Inputs) / e.rows()
	dst.Inputs, dst.Targets, dst.Weights = dst.Inputs[:0], dst.Targets[:0], dst.Weights[:0]
	for _, row := range rows {
		dst.Inputs = append(dst.Inputs, e.Inputs[row*cells:(row+1)*cells]...)
		dst.Targets = append(dst.Targets, e.Targets[row])
		if len(e.Weights) > 0 {
			dst.Weights = append(dst.Weights, e.Weights[row])
		}
	}
}

// subsample returns about limit rows with the classes in their shares and
// neither left out, or all rows if limit is zero.
func (e examples) subsample(limit int, random *rand.Rand) examples {
	if limit == 0 || limit >= e.rows() {
		return e
	}
	var classes [2][]int
	for _, row := range random.Perm(e.rows()) {
		class := int(e.Targets[row])
		classes[class] = append(classes[class], row)
	}
	var rows []int
	for _, class := range classes {
		rows = append(rows, class[:(len(class)*limit+e.rows()-1)/e.rows()]...)
	}
	slices.Sort(rows)
	var sample examples
	e.gather(&sample, rows)
	return sample
}

// score runs a network over the rows. It reports false if an output is not finite.
func (e examples) score(network *model.Network) ([]metrics.Sample, bool) {
	logits := make([]float32, e.rows())
	network.Logits(logits, e.Inputs)
	samples := make([]metrics.Sample, len(logits))
	for i, logit := range logits {
		if !finite(float64(logit)) {
			return nil, false
		}
		samples[i] = metrics.Sample{Score: 1 / (1 + math.Exp(-float64(logit))), Malicious: e.Targets[i] == 1}
		if len(e.Weights) > 0 {
			samples[i].Weight = float64(e.Weights[i])
		}
	}
	return samples, true
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
