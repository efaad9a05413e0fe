package train

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/filter"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/fit"
)

func TestTheReloadedBundleGivesTheRunsFigures(t *testing.T) {
	run := must(Train(t.Context(), tiny(t)))(t)
	got, want := must(json.Marshal(must(run.Evaluate(t.Context()))(t)))(t), must(json.Marshal(run.Result.Evaluation))(t)
	if string(got) != string(want) {
		t.Errorf("got %s\nwant %s", got, want)
	}
	bundle := must(run.Bundle())(t)
	if stored := bundle.Manifest().Metrics.Test; stored != run.Result.Test {
		t.Errorf("the manifest says %+v, the run %+v", stored, run.Result.Test)
	}
	if again := must(run.Export(t.Context(), ExportOptions{}))(t); again.Digest() != bundle.Digest() {
		t.Error("export without options gives another bundle")
	}
}

func TestEvaluationTellsTheModelFromTheBundle(t *testing.T) {
	run := must(Train(t.Context(), tiny(t)))(t)
	bundle := must(run.Export(t.Context(), ExportOptions{TrueLabels: true, Block: []export.Entry{{Key: "new.example.org/", HostOnly: true}}}))(t)
	known := must(run.corpus())(t).Train
	e := must(Evaluate(t.Context(), bundle, &dataset.Data{Records: known}))(t)
	if e.WholeBundle.Accuracy != 1 || e.Test.Accuracy != run.Result.Train.Accuracy || e.Test.Accuracy == 1 {
		t.Errorf("on training rows the bundle has %v and the model %v; the run says %v", e.WholeBundle.Accuracy, e.Test.Accuracy, run.Result.Train.Accuracy)
	}
	if s := e.Seen; s.URLs == 0 || s.SeenURLs != s.URLs || s.SeenSites != s.Sites || e.DecidedBy[export.Model] != 0 {
		t.Errorf("got %+v, decided by %v", s, e.DecidedBy)
	}
	var rows, blocked float64
	for _, slice := range e.Categories {
		rows, blocked = rows+float64(slice.Rows), blocked+float64(slice.Blocked)*float64(slice.Rows)
	}
	if c := e.Test.Confusion; int(rows) != len(known) || int(math.Round(blocked)) != c.TruePositives+c.FalsePositives {
		t.Errorf("the categories have %v rows and %v blocks, against %+v", rows, blocked, c)
	}

	e = must(Evaluate(t.Context(), bundle, &dataset.Data{Records: []dataset.Record{{Key: "a.new.example.org/x", Malicious: true}}}))(t)
	if e.WholeBundle.Recall != 1 || e.DecidedBy[export.BlockList] != 1 || e.Seen.SeenURLs != 0 || e.Test.AUC.Known() {
		t.Errorf("one listed URL gives %+v", e)
	}
}

func TestAWholeClassHasOneInterval(t *testing.T) {
	cfg := tiny(t)
	cfg.Data, cfg.Settings.Architecture = table(2000, "a", "b"), "dense(1)"
	e := must(Train(t.Context(), cfg))(t).Result.Evaluation
	got := []metrics.Interval{e.Categories[0].Interval, e.Categories[1].Interval}
	if want := []metrics.Interval{e.Test.Intervals.FalsePositiveRate, e.Test.Intervals.Recall}; !slices.Equal(got, want) {
		t.Errorf("the categories have %v, the main figures %v", got, want)
	}
}

func TestRowsAndURLsAreNotSaidToBeUnseen(t *testing.T) {
	urls, rows := dataset.Synthetic(200, 1), table(200, "urlLen", "domainlength")
	for _, trained := range []*dataset.Data{urls, rows} {
		cfg := tiny(t)
		cfg.Data, cfg.Settings.Architecture = trained, "dense(2)"
		bundle := must(must(Train(t.Context(), cfg))(t).Bundle())(t)
		other := urls
		if trained == urls {
			other = table(20, bundle.Classifier().Spec().Columns...)
		}
		same, across := must(Evaluate(t.Context(), bundle, trained))(t).Seen, must(Evaluate(t.Context(), bundle, other))(t).Seen
		if same.Unknown || !across.Unknown {
			t.Errorf("got %+v on its own data, and %+v on the other kind", same, across)
		}
	}
}

func TestATablesColumnsAreFoundByName(t *testing.T) {
	cfg := tiny(t)
	cfg.Data, cfg.Settings.Architecture = table(300, "a", "b", "c"), "dense(8)"
	bundle := must(must(Train(t.Context(), cfg))(t).Bundle())(t)
	want := must(Evaluate(t.Context(), bundle, cfg.Data))(t)
	turned := &dataset.Data{Columns: []string{"extra", "C", "B", "A"}}
	for _, r := range cfg.Data.Records {
		r.Values = []float32{9, r.Values[2], r.Values[1], r.Values[0]}
		turned.Records = append(turned.Records, r)
	}
	if got := must(Evaluate(t.Context(), bundle, turned))(t); got.Test.Loss != want.Test.Loss || got.Seen != want.Seen {
		t.Errorf("got loss %v and %+v, want %v and %+v", got.Test.Loss, got.Seen, want.Test.Loss, want.Seen)
	}
	_, err := Evaluate(t.Context(), bundle, table(10, "a", "b"))
	wantError(t, err, `lacks 1 of the model's 3 columns, such as ["c"]`)
	_, err = Evaluate(t.Context(), bundle, dataset.Synthetic(10, 1))
	wantError(t, err, "cannot judge URLs")
}

func TestExportTakesAnotherCandidateOrThreshold(t *testing.T) {
	run := must(Train(t.Context(), tiny(t)))(t)
	other := run.Candidates[slices.IndexFunc(run.Candidates, func(c evolve.Candidate) bool {
		return c.Status != evolve.TooLarge && !slices.ContainsFunc(run.Result.Finalists, func(f Finalist) bool { return f.ID == c.ID })
	})]
	m := must(run.Export(t.Context(), ExportOptions{Candidate: other.ID, MaxFalsePositiveRate: 0.1}))(t).Manifest()
	if m.Architecture.String() != other.Architecture.String() {
		t.Errorf("got %v, want %v", m.Architecture, other.Architecture)
	}
	if rate := m.Metrics.Validation.FalsePositiveRate; rate > 0.1 || m.Threshold == fit.EvenThreshold {
		t.Errorf("threshold %v blocks %v of benign validation rows", m.Threshold, rate)
	}
	_, err := run.Export(t.Context(), ExportOptions{Candidate: "../x"})
	wantError(t, err, `no candidate "../x"`)
}

func TestThePaperPresetUsesThePapersFilter(t *testing.T) {
	cfg := tiny(t)
	cfg.Settings = must(Preset("paper"))(t)
	cfg.Settings.Architecture, cfg.Settings.Search.Epochs = "conv(4,3) maxpool(4) dense(8) batchnorm crelu", 2
	if f := must(Train(t.Context(), cfg))(t).Result.Filters; f.Kind != filter.Paper || f.Benign.FalseHitRate+f.Malicious.FalseHitRate == 0 {
		t.Errorf("got %+v", f)
	}
}
