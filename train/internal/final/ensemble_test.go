package final

import (
	"slices"
	"testing"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model"
)

func TestVariedPrefersOtherEmbeddingsThatAreClose(t *testing.T) {
	var ranked []evolve.Candidate
	for i, text := range []string{
		"periodic(8,2,scale=1)", "periodic(16,4,scale=1) dense(8)", "periodic(8,2,scale=2)", "bins(8,2,scale=1)", "bins(8,2,scale=2)",
	} {
		a, err := model.ParseArchitecture(text)
		if err != nil {
			t.Fatal(err)
		}
		loss := []float64{1, 1.01, 1.02, 1.1, 2}[i]
		ranked = append(ranked, evolve.Candidate{ID: text, Generation: i, Architecture: a, Result: evolve.Result{Loss: loss}})
	}
	for n := range 7 {
		var got []int
		for _, c := range varied(ranked, n) {
			got = append(got, c.Generation)
		}
		if want := []int{0, 3, 2, 1, 4}[:min(n, 5)]; !slices.Equal(got, want) {
			t.Errorf("%d finalists: got %v, want %v", n, got, want)
		}
	}
}
