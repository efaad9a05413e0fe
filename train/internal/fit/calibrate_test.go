package fit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/train/internal/inputs"
)

func TestCalibrationRecoversTheTrueOdds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, want := range []Calibration{{1, 0}, {0.1, 0.5}, {4, -1}} {
		var logits, targets []float32
		for range 20_000 {
			z := 3 * random.NormFloat64()
			logits, targets = append(logits, float32((z-want.Shift)/want.Scale)), append(targets, 0)
			if random.Float64() < 1/(1+math.Exp(-z)) {
				targets[len(targets)-1] = 1
			}
		}
		got := calibrate(logits, targets, nil).recentred(logits, targets, nil)
		if math.Abs(got.Scale/want.Scale-1) > 0.05 || math.Abs(got.Shift-want.Shift) > 0.1 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestCalibrationStaysSaneOnDegenerateRows(t *testing.T) {
	targets := []float32{0, 0, 1, 1}
	for _, logits := range [][]float32{{-3, -2, 2, 3}, {3, 2, -2, -3}, {0, 0, 0, 0}, {-1e30, 1e4, -1e4, 1e30}} {
		c := calibrate(logits, targets, nil).recentred(logits, targets, nil)
		if !(c.Scale >= leastScale && c.Scale < 3 && math.Abs(c.Shift) < 1) {
			t.Errorf("logits %v: got %+v", logits, c)
		}
	}
}

func TestFarMissesDoNotMoveTheThreshold(t *testing.T) {
	// The classes meet at 0, but for 100 malicious rows that look as benign as any.
	random := rand.New(rand.NewPCG(5, 6))
	logits, targets := slices.Repeat([]float32{-6}, 100), slices.Repeat([]float32{1}, 100)
	for row := range 2000 {
		logits, targets = append(logits, float32(row%2*6-3)+float32(random.NormFloat64())), append(targets, float32(row%2))
	}
	plain := calibrate(logits, targets, nil)
	moved := plain.recentred(logits, targets, nil)
	if before, after := plain.Shift/plain.Scale, moved.Shift/moved.Scale; before < 0.3 || math.Abs(after) > 0.75*before {
		t.Errorf("the threshold lies at a logit of %v, and without recentring at %v; want it nearer to 0", -after, -before)
	}
}

func TestCalibrationHeedsWeights(t *testing.T) {
	logits, targets := make([]float32, 4000), slices.Repeat([]float32{0, 1}, 2000)
	if c := calibrate(logits, targets, slices.Repeat([]float32{10, 30}, 2000)); math.Abs(c.Shift-math.Log(3)) > 0.01 {
		t.Errorf("the shift is %v, want log 3", c.Shift)
	}
}

func TestCalibrationFoldsIntoAnEnsemble(t *testing.T) {
	a, err := model.ParseArchitecture("periodic(3,2) | conv(2,3) maxpool(2) crelu | dense(5)")
	if err != nil {
		t.Fatal(err)
	}
	random, weights := rand.New(rand.NewPCG(3, 4)), make([]float32, a.Parameters(2))
	for i := range weights {
		weights[i] = float32(random.NormFloat64())
	}
	before, err := model.NewNetwork(a, 2, weights)
	if err != nil {
		t.Fatal(err)
	}
	after, err := Calibration{0.5, 2}.Apply(before)
	if err != nil {
		t.Fatal(err)
	}
	var z, got [1]float32
	before.Logits(z[:], weights[:4])
	after.Logits(got[:], weights[:4])
	if want := 0.5*z[0] + 2; math.Abs(float64(got[0]-want)) > 1e-5 {
		t.Errorf("the logit is %v, want %v", got[0], want)
	}
}

func TestMergedWeighsEqualRowsByTheirRoot(t *testing.T) {
	p := &Problem{Side: 1, Train: inputs.Examples{Inputs: []float32{7, 7, 5, 7, 7, 7}, Targets: []float32{1, 1, 1, 0, 1, 1}}}
	got := p.Merged().Train
	if !slices.Equal(got.Inputs, []float32{7, 5, 7}) || !slices.Equal(got.Targets, []float32{1, 1, 0}) || !slices.Equal(got.Weights, []float32{2, 1, 1}) {
		t.Errorf("got %+v", got)
	}
	p.Train.Weights = []float32{3, 3, 0.5, 1, 3, 3}
	if got := p.Merged().Train.Weights; !slices.Equal(got, []float32{6, 0.5, 1}) || p.Train.Rows() != 6 {
		t.Errorf("with weights of their own, the rows weigh %v", got)
	}
}

func TestMergedKeepsTheWeightOfATableOfRepeats(t *testing.T) {
	values := append(slices.Repeat([]float32{7}, 9), 5)
	got := (&Problem{Side: 1, Train: inputs.Examples{Inputs: values, Targets: make([]float32, 10)}}).Merged().Train
	if !slices.Equal(got.Inputs, []float32{7, 7, 7, 5}) || !slices.Equal(got.Weights, []float32{3, 3, 3, 1}) {
		t.Errorf("got %+v", got)
	}
}
