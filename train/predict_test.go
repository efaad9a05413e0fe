package train

import (
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/model/metrics"
)

// fixed returns a run without a search.
func fixed(t *testing.T, data *dataset.Data, architecture string, epochs int) Config {
	cfg := tiny(t)
	cfg.Data, cfg.Settings.Architecture, cfg.Settings.Search.Epochs = data, architecture, epochs
	return cfg
}

func TestPredictionsAddUpToTheEvaluation(t *testing.T) {
	for _, data := range []*dataset.Data{dataset.Synthetic(600, 1), table(600, "a", "b", "c")} {
		run := must(Train(t.Context(), fixed(t, data, "dense(4)", 1)))(t)
		b := must(run.Bundle())(t)
		for _, side := range []struct {
			predictions []Prediction
			want        *Evaluation
		}{
			{must(run.Predict(t.Context()))(t), &run.Result.Evaluation},
			{must(Predict(t.Context(), b, data))(t), must(Evaluate(t.Context(), b, data))(t)},
		} {
			var alone, whole metrics.Confusion
			var samples []metrics.Sample
			for _, p := range side.predictions {
				r := data.Records[p.Row]
				if p.URL != r.Key || p.LabelCategory != r.Category || (p.Label == "malicious") != r.Malicious {
					t.Fatalf("%+v is not of its row, %+v", p, r)
				}
				alone.Add(r.Malicious, p.Blocked)
				whole.Add(r.Malicious, p.BlockedByBundle)
				samples = append(samples, metrics.Sample{Score: p.Score, Malicious: r.Malicious})
			}
			if e := side.want; alone != e.Test.Confusion || whole != e.WholeBundle.Confusion || metrics.Loss(samples) != e.Test.Loss {
				t.Errorf("got %+v and %+v, want %+v and %+v and the same loss", alone, whole, e.Test.Confusion, e.WholeBundle.Confusion)
			}
		}
	}
}

func TestTheMostConfidentMistakesComeFirstAndOnce(t *testing.T) {
	wrong := func(label, url string, score float64) Prediction {
		return Prediction{Label: label, URL: url, Score: score, Blocked: score >= 0.5}
	}
	var got []string
	for _, p := range confidentMistakes([]Prediction{
		wrong("malicious", "d", 0.4), wrong("benign", "b", 0.6), wrong("benign", "right", 0.1), wrong("benign", "a", 0.9),
		wrong("malicious", "c", 0.1), wrong("benign", "a", 0.9), wrong("malicious", "right", 0.9),
	}) {
		got = append(got, p.URL)
	}
	if want := []string{"a", "b", "c", "d"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPredictionsAreNoFormulas(t *testing.T) {
	var text strings.Builder
	must(0, WritePredictionsCSV(&text, []Prediction{{Label: "malicious", LabelCategory: "@x", Score: 1e-9, File: "=1+1", URL: "-a.test/,"}}))(t)
	if want := "0,malicious,1e-09,allow,'@x,allow,,'=1+1,\"'-a.test/,\"\n"; !strings.HasSuffix(text.String(), want) {
		t.Errorf("got %q, want the row %q", text.String(), want)
	}
}

func TestImportanceFindsTheColumnsThatDecide(t *testing.T) {
	data := table(1500, "a", "b", "noise", "more noise", "constant")
	for _, r := range data.Records {
		r.Values[1], r.Values[4] = 7, r.Values[1]
	}
	data.Columns[1], data.Columns[4] = "constant", "b"
	result := must(Train(t.Context(), fixed(t, data, "dense(16)", 10)))(t).Result
	if result.Importance.Rows != result.Validation.Rows || len(result.Importance.Features) != 5 {
		t.Fatalf("got %+v", result.Importance)
	}
	for rank, f := range result.Importance.Features {
		decides := f.Name == "a" || f.Name == "b"
		if data.Columns[f.Cell] != f.Name || decides != (rank < 2) || decides != (f.LossIncrease > 0.2) || decides != (f.AccuracyDrop > 0.1) ||
			f.Name == "constant" && f.LossIncrease != 0 {
			t.Errorf("rank %d is %+v", rank+1, f)
		}
	}
}
