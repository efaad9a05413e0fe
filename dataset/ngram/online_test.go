package ngram

import (
	"math"
	"testing"

	"github.com/deepbf/deepbf/dataset/trust"
)

// A URL that is malicious in a share s of its examples gets the probability p at
// which s = p + ordinary·(1 − p), or next to none if s is below ordinary.
func TestAFewReportsDoNotTaintAnOrdinaryName(t *testing.T) {
	const key = "garden-club.test/"
	for reports, want := range map[int]float64{1: 0, 11: 0.5, 20: 1} {
		table := trust.Fit(trust.Evidence{}).Table
		learner, profile := NewLearner(table, nil, 1), table.Profile(key)
		for i := range 40_000 {
			learner.Learn(key, &profile, i*7%20 < reports, 1)
		}
		host, path := learner.Model().Score(key)
		if got := 1 / (1 + math.Exp(-float64(host+path))); math.Abs(got-want) > 0.025 {
			t.Errorf("with %d reports in 20 the probability is %.3f, want %v", reports, got, want)
		}
	}
}
