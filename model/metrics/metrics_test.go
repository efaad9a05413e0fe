package metrics

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func randomSamples(random *rand.Rand, n int) []Sample {
	samples := make([]Sample, n)
	for i := range samples {
		malicious := i%2 == 0
		score := random.Float64() * 0.7
		if malicious {
			score += 0.3
		}
		samples[i] = Sample{Score: math.Round(score*50) / 50, Malicious: malicious} // many ties
	}
	return samples
}

func TestMeasureByHand(t *testing.T) {
	r := Measure([]Sample{
		{Score: 0.9, Malicious: true}, {Score: 0.8}, {Score: 0.5, Malicious: true},
		{Score: 0.4, Malicious: true}, {Score: 0.1},
	}, 0.5)
	for name, pair := range map[string][2]float64{
		"accuracy":  {float64(r.Accuracy), 3.0 / 5},
		"precision": {float64(r.Precision), 2.0 / 3},
		"recall":    {float64(r.Recall), 2.0 / 3},
		"f1":        {float64(r.F1), 2.0 / 3},
		"fpr":       {float64(r.FalsePositiveRate), 0.5},
		"auc":       {float64(r.AUC), 4.0 / 6},
		"at 1%":     {float64(r.DetectionAt1Percent), 1.0 / 3},
		"loss":      {r.Loss, -math.Log(0.9*0.2*0.5*0.4*0.9) / 5},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-12 {
			t.Errorf("%s = %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestAUCIsTheShareOfOrderedPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		samples := randomSamples(random, 2+random.IntN(80))
		var won, pairs float64
		for _, m := range samples {
			for _, b := range samples {
				if m.Malicious && !b.Malicious {
					pairs++
					if m.Score > b.Score {
						won++
					} else if m.Score == b.Score {
						won += 0.5
					}
				}
			}
		}
		if got := PartialAUC(samples, 1); math.Abs(float64(got)-won/pairs) > 1e-12 {
			t.Fatalf("AUC = %v, want %v", float64(got), won/pairs)
		}
	}
}

func TestPartialAUCOfAConstantScore(t *testing.T) {
	got := PartialAUC([]Sample{{Score: 0.5}, {Score: 0.5, Malicious: true}}, 0.1)
	if math.Abs(float64(got)-0.05) > 1e-12 {
		t.Errorf("got %v, want 0.05, the mean of the diagonal", float64(got))
	}
}

func TestCurveThresholdsGiveTheirRates(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		samples := randomSamples(random, 2+random.IntN(400))
		curve := Curve(samples)
		for _, p := range curve {
			var c Confusion
			for _, s := range samples {
				c.Add(s.Malicious, s.Score >= p.Threshold)
			}
			if v := c.Verdicts(); float64(v.Recall) != p.Detection || float64(v.FalsePositiveRate) != p.FalsePositiveRate {
				t.Fatalf("point %+v really gives %+v", p, v)
			}
		}
		if p := Within(curve, 0.1); p.FalsePositiveRate > 0.1 {
			t.Fatalf("Within(0.1) = %+v", p)
		}
	}
}

func TestWilson(t *testing.T) {
	// Newcombe (1998), "Two-sided confidence intervals for the single proportion": 81 of 263.
	got := wilson(81.0/263, 263)
	if math.Abs(float64(got.Low)-0.2553) > 1e-4 || math.Abs(float64(got.High)-0.3662) > 1e-4 {
		t.Errorf("got %v, want 25.53%% to 36.62%%", got)
	}
}

func TestGroupsWidenIntervals(t *testing.T) {
	var alone, grouped []Sample
	for i := range 1000 {
		s := Sample{Score: 0.9, Malicious: i/100 != 0}
		alone = append(alone, s)
		s.Group = 1 + i/100
		grouped = append(grouped, s)
	}
	a, g := Measure(alone, 0.5).Intervals.Accuracy, Measure(grouped, 0.5).Intervals.Accuracy
	if g.High-g.Low < 3*(a.High-a.Low) {
		t.Errorf("ten groups give %v, a thousand rows %v", g, a)
	}
}

func TestOneClassGivesNullNotZero(t *testing.T) {
	text, err := json.Marshal(Measure([]Sample{{Score: 0.9, Malicious: true}}, 0.5))
	if err != nil || !strings.Contains(string(text), `"auc":null`) {
		t.Fatalf("got %s, %v", text, err)
	}
	var back Report
	if err := json.Unmarshal(text, &back); err != nil || back.AUC.Known() || back.Recall != 1 {
		t.Errorf("read back %+v, %v", back, err)
	}
}
