package train

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train/internal/final"
	"github.com/deepbf/deepbf/train/internal/search"
	"github.com/deepbf/deepbf/train/internal/store"
)

// version1Dir is a finished run in format 1, which every release must open.
const version1Dir = "testdata/run-v1"

// openVersion1 opens a copy, which a test may change.
func openVersion1(t *testing.T) *Run {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(version1Dir)))(t)
	return must(Open(dir))(t)
}

// readWhole returns a file's values, and fails if T has no place for one of
// their fields.
func readWhole[T any](t *testing.T, path string) (values []T) {
	t.Helper()
	for line := range bytes.Lines(must(os.ReadFile(path))(t)) {
		var content json.RawMessage
		must(0, store.Unseal(line, 1, &content))(t)
		decoder := json.NewDecoder(bytes.NewReader(content))
		decoder.DisallowUnknownFields()
		var value T
		if err := decoder.Decode(&value); err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		values = append(values, value)
	}
	return values
}

// wantFigures leaves room for another CPU's rounding. No score of the run lies
// near its threshold, so the verdicts must be the same.
func wantFigures(t *testing.T, name string, got, want metrics.Report) {
	t.Helper()
	if want.Rows == 0 || got.Confusion != want.Confusion || !(math.Abs(got.Loss-want.Loss) < 1e-4 && math.Abs(float64(got.AUC-want.AUC)) < 1e-2) {
		t.Errorf("%s: got %+v, loss %v, AUC %v; want %+v, %v, %v", name, got.Confusion, got.Loss, got.AUC, want.Confusion, want.Loss, want.AUC)
	}
}

func TestVersion1OpensWhole(t *testing.T) {
	run := openVersion1(t)
	readWhole[startRecord](t, store.Dir(run.Dir).Path(store.StartFile))
	readWhole[search.Record](t, store.Dir(run.Dir).Path(store.HistoryFile))
	readWhole[resultRecord](t, store.Dir(run.Dir).Path(store.ResultFile))
	if !run.Finished || len(run.Generations) != 2 || len(run.Result.Finalists) != 2 {
		t.Fatalf("got finished %v after %d generations, want 2 with 2 finalists", run.Finished, len(run.Generations))
	}
	if entries := readWhole[json.RawMessage](t, store.Dir(run.Dir).Path(store.JournalFile)); len(entries) != len(run.Candidates) {
		t.Errorf("got %d lines of the journal for %d candidates", len(entries), len(run.Candidates))
	}
	weights := must(run.Bundle())(t).Classifier().Network().Weights()
	for _, f := range run.Result.Finalists {
		saved := readWhole[struct {
			final.Finalist
			Inputs string
		}](t, filepath.Join(run.Dir, store.FinalistsFolder, f.ID+".json"))[0]
		if len(saved.Weights) != f.Parameters || slices.Equal(saved.Weights, weights) != (f.ID == run.Result.Winner.ID) {
			t.Errorf("finalist %s: want %d weights, which are the bundle's only if it won", f.ID, f.Parameters)
		}
	}
	c := must(run.corpus())(t)
	got := []int{len(c.Train), len(c.Validation), len(c.Test), len(c.Extra), len(c.URLs), len(c.Popular)}
	if want := []int{run.Result.Train.Rows, run.Result.Validation.Rows, run.Result.Test.Rows, 1, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("got parts of %v records, want %v", got, want)
	}
}

func TestVersion1EvaluatesToItsFigures(t *testing.T) {
	run := openVersion1(t)
	got, want := must(run.Evaluate(t.Context()))(t), run.Result.Evaluation
	wantFigures(t, "test", got.Test, want.Test)
	if got.WholeBundle.Confusion != want.WholeBundle.Confusion || !maps.Equal(got.DecidedBy, want.DecidedBy) || got.Seen != want.Seen {
		t.Errorf("got %+v, %v, %+v; want %+v, %v, %+v",
			got.WholeBundle.Confusion, got.DecidedBy, got.Seen, want.WholeBundle.Confusion, want.DecidedBy, want.Seen)
	}
}

func TestVersion1Exports(t *testing.T) {
	run := openVersion1(t)
	m := must(run.Export(t.Context(), ExportOptions{Block: []export.Entry{{Key: "phish.test/", HostOnly: true}}}))(t).Manifest()
	wantFigures(t, "train", m.Metrics.Train, run.Result.Train)
	wantFigures(t, "validation", m.Metrics.Validation, run.Result.Validation)
	wantFigures(t, "test", m.Metrics.Test, run.Result.Test)
	if got, want := m.Filters, run.Result.Filters; got.Malicious.Keys != want.Malicious.Keys || got.Benign.Keys != want.Benign.Keys || m.Lists.Block != 1 {
		t.Errorf("got %+v and %+v, want %+v and one blocked host", got, m.Lists, want)
	}
	for _, f := range run.Result.Finalists {
		if m := must(run.Export(t.Context(), ExportOptions{Candidate: f.ID}))(t).Manifest(); m.Architecture.String() != f.Architecture.String() {
			t.Errorf("candidate %s: got %s, want %s", f.ID, m.Architecture, f.Architecture)
		}
	}
}

// configOf returns the Config that started a run, with the records put back in
// their input order by split.csv.
func configOf(t *testing.T, run *Run) Config {
	c := must(run.corpus())(t)
	data := &dataset.Data{Extra: c.Extra, Files: run.Files}
	parts := map[string][]dataset.Record{"train": c.Train, "validation": c.Validation, "test": c.Test}
	for row, line := range strings.Fields(string(must(os.ReadFile(store.Dir(run.Dir).Path(store.SplitFile)))(t)))[1:] {
		part := strings.TrimPrefix(line, fmt.Sprint(row, ","))
		if len(parts[part]) == 0 {
			t.Fatalf("%s: no record is left for row %d, %q", store.SplitFile, row, line)
		}
		data.Records, parts[part] = append(data.Records, parts[part][0]), parts[part][1:]
	}
	return Config{Settings: run.Settings, Data: data, URLs: c.URLs, Popular: c.Popular, Dir: run.Dir, Workers: 1}
}

func TestVersion1Continues(t *testing.T) {
	before := openVersion1(t)
	cfg := configOf(t, before)
	cfg.Settings.Search.Generations++
	intercept(&cfg, func(_ context.Context, task evolve.Task) error {
		if slices.ContainsFunc(before.Candidates, func(c evolve.Candidate) bool { return c.ID == task.ID }) {
			return fmt.Errorf("candidate %s is trained again", task.ID)
		}
		return nil
	})
	after := must(Train(t.Context(), cfg))(t)
	if !after.Finished || len(after.Generations) != 3 || len(after.Candidates) <= len(before.Candidates) {
		t.Fatalf("got finished %v with %d generations and %d candidates", after.Finished, len(after.Generations), len(after.Candidates))
	}
	for i, want := range before.Candidates {
		if got := after.Candidates[i]; got.ID != want.ID || got.Generation != want.Generation || got.Loss != want.Loss {
			t.Errorf("candidate %d: got %+v, want %+v", i+1, got, want)
		}
	}
	wantFigures(t, "test", must(after.Evaluate(t.Context()))(t).Test, after.Result.Test)
}
