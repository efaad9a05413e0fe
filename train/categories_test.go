package train

import (
	"os"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
)

// quadrants returns rows that are malicious if a > 0, of a kind that b and c say.
// Every fifth of them is merely malicious.
func quadrants(rows int) *dataset.Data {
	data := table(rows, "a", "b", "c")
	for i := range data.Records {
		r := &data.Records[i]
		switch r.Malicious = r.Values[0] > 0; {
		case !r.Malicious:
			r.Category = "benign"
		case i%5 == 0:
			r.Category = "malicious"
		case r.Values[1] < 0:
			r.Category = "spam"
		case r.Values[2] < 0:
			r.Category = "malware"
		default:
			r.Category = "phishing"
		}
	}
	return data
}

func TestCategoriesAreLearnedAndLeaveTheVerdictAlone(t *testing.T) {
	cfg := fixed(t, quadrants(2000), "dense(16)", 10)
	plain := must(Train(t.Context(), cfg))(t)
	cfg.Dir, cfg.Settings.Categories = t.TempDir(), true
	run := must(Train(t.Context(), cfg))(t)
	if run.Result.Test != plain.Result.Test || run.Result.Filters != plain.Result.Filters || plain.Result.Classification != nil {
		t.Errorf("with categories the verdicts give %+v, and without %+v", run.Result.Test, plain.Result.Test)
	}
	r := must(run.Evaluate(t.Context()))(t).Classification
	if !slices.Equal(r.Names, []string{"benign", "malware", "phishing", "spam"}) || r.Accuracy < 0.9 || r.MacroF1 < 0.85 ||
		r.Unnamed == 0 || r.Rows+r.Unnamed != run.Result.Test.Rows || r.Accuracy != run.Result.Classification.Accuracy {
		t.Fatalf("got %+v", r)
	}
	for _, p := range must(run.Predict(t.Context()))(t) {
		if p.Blocked == (p.Category == "benign") {
			t.Fatalf("the verdict and the category of %+v disagree", p)
		}
		if p.LabelCategory != "malicious" {
			r.Confusion[slices.Index(r.Names, p.LabelCategory)][slices.Index(r.Names, p.Category)]--
		}
	}
	if slices.ContainsFunc(slices.Concat(r.Confusion...), func(left int) bool { return left != 0 }) {
		t.Errorf("the predictions leave %v of the confusion matrix", r.Confusion)
	}

	other := &dataset.Data{Columns: cfg.Data.Columns, Records: []dataset.Record{{Values: []float32{2, -2, 0}, Malicious: true, Category: "scam"}}}
	if r := must(Evaluate(t.Context(), must(run.Bundle())(t), other))(t).Classification; r.Names[4] != "scam" || r.Confusion[4][3] != 1 || r.Accuracy != 0 {
		t.Errorf("a kind that the model never saw gives %+v", r)
	}
}

func TestCategoriesFollowTheSeedThroughSearchAndExport(t *testing.T) {
	cfg := tiny(t)
	cfg.Settings.Categories, cfg.Settings.Search.Generations = true, 1
	run := must(Train(t.Context(), cfg))(t)
	cfg.Dir, cfg.Workers = t.TempDir(), 1
	if must(Train(t.Context(), cfg))(t).bundleSHA256 != run.bundleSHA256 || must(run.Export(t.Context(), ExportOptions{}))(t).Digest() != run.bundleSHA256 {
		t.Error("one worker, or an export, gives another bundle")
	}
	other := run.Candidates[slices.IndexFunc(run.Candidates, func(c evolve.Candidate) bool { return c.ID != run.Result.Winner.ID })]
	m := must(run.Export(t.Context(), ExportOptions{Candidate: other.ID}))(t).Manifest()
	if !slices.Equal(m.Categories, []string{"benign", "malware", "phishing"}) || m.FormatVersion != 2 {
		t.Errorf("another candidate has the categories %q, in format %d", m.Categories, m.FormatVersion)
	}
}

func TestLabelsWithoutKindsAreRefusedAtOnce(t *testing.T) {
	cfg := fixed(t, table(200, "a", "b"), "dense(2)", 1)
	cfg.Settings.Categories = true
	_, err := Train(t.Context(), cfg)
	wantError(t, err, "no malicious training row names a kind of attack")
	if _, err := os.Stat(cfg.Dir); err == nil {
		t.Error("the run directory was made")
	}
}
