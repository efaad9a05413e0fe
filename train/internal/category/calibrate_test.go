package category

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model"
)

// The network's logit is its one input x, and the first category's true log-odds are x/2 + 1.
func TestCalibrationFindsTheTrueOdds(t *testing.T) {
	network, err := model.NewNetwork(model.Architecture{}, 1, []float32{0, 1, 0, 0})
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	var r rows
	for range 5000 {
		x, label := 4*random.NormFloat64(), 1
		if random.Float64() < 1/(1+math.Exp(-x/2-1)) {
			label = 0
		}
		r.grids, r.labels = append(r.grids, float32(x)), append(r.labels, label)
	}
	categories := []export.Category{{Network: network}, {}}
	calibrate(categories, r)
	if scale, offset := categories[0].Scale, categories[0].Offset-categories[1].Offset; scale < 0.45 || scale > 0.55 || offset < 0.85 || offset > 1.15 {
		t.Errorf("got %v·x + %v, want 0.5·x + 1", scale, offset)
	}
}
