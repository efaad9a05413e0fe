package train

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/train/internal/store"
)

func tinyWeb(t *testing.T) Config {
	cfg := tiny(t)
	cfg.Settings = must(Preset("web"))(t)
	s := &cfg.Settings
	s.Encoder, s.EncoderPasses, s.FinalEpochs = "taps(3) host(16) path(16) dense(16)", 1, 2
	s.Search.Population, s.Search.Generations, s.Search.Epochs = 2, 1, 1
	return cfg
}

func TestAWebRunPreparesItsInputsOnce(t *testing.T) {
	cfg, prepared := tinyWeb(t), 0
	cfg.Progress = func(p Progress) {
		if p.Stage == Encoding && p.Done == 100 {
			prepared++
		}
	}
	cfg.Workers = 1
	first := bundleOf(t, cfg)
	if again := bundleOf(t, cfg); prepared != 1 || !bytes.Equal(again, first) {
		t.Errorf("two calls prepared the inputs %d times, or gave two bundles", prepared)
	}
	if err := os.WriteFile(filepath.Join(cfg.Dir, store.InputsFolder, "text.json"), []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg.Workers = 3
	if again := bundleOf(t, cfg); prepared != 2 || !bytes.Equal(again, first) {
		t.Errorf("after damage the inputs were prepared %d times, or three workers gave another bundle", prepared)
	}
	var exported bytes.Buffer
	must(must(must(Open(cfg.Dir))(t).Export(t.Context(), ExportOptions{}))(t).WriteTo(&exported))(t)
	if !bytes.Equal(exported.Bytes(), first) {
		t.Error("the export differs from the run's bundle")
	}
}

func TestAWebRunReportsLaterRowsByKindAndMonth(t *testing.T) {
	cfg := tinyWeb(t)
	cfg.Data, cfg.Settings.Until = &dataset.Data{}, "2025-02-28"
	for _, file := range []string{"news", "shops", "feed"} {
		cfg.Data.Files = append(cfg.Data.Files, dataset.File{Name: file})
		cfg.Sources = append(cfg.Sources, Source{File: file, Kind: "kind of " + file})
		for i := range 400 {
			date, _ := dataset.ParseDate(fmt.Sprintf("2025-0%d-15", 1+i%4))
			cfg.Data.Records = append(cfg.Data.Records, dataset.Record{Key: fmt.Sprintf("%s%d.test/", file, i), Malicious: file == "feed", Source: file, Date: date})
		}
	}
	run := must(Train(t.Context(), cfg))(t)
	for _, e := range []*Evaluation{&run.Result.Evaluation, must(run.Evaluate(t.Context()))(t)} {
		var got []string
		for _, s := range append(e.Kinds, e.Months...) {
			got = append(got, fmt.Sprintf("%s: %d rows, %.0f", s.Name, s.Rows, float64(s.BlockedAt1Percent)))
		}
		const want = "[kind of news: 200 rows, 0 kind of shops: 200 rows, 0 kind of feed: 200 rows, 1 2025-03: 100 rows, 1 2025-04: 100 rows, 1]"
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestAnEmptySearchForTheEncoderIsRefused(t *testing.T) {
	for _, sizes := range [][2]int{{0, 1}, {2, 0}} {
		cfg := tinyWeb(t)
		s := &cfg.Settings
		s.Encoder, s.Architecture, s.Search.Population, s.Search.Generations = "", "dense(4)", sizes[0], sizes[1]
		if _, err := Train(t.Context(), cfg); err == nil || !strings.Contains(err.Error(), "encoder's shape") {
			t.Errorf("population and generations %v: error = %v", sizes, err)
		}
	}
}

func TestNoKindExceedsTheWorstThreshold(t *testing.T) {
	kinds := map[string][]float64{"calm": make([]float64, 1000), "wild": {0.9, 0.1, 0.8, 0.7, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2}}
	if got := worstThreshold(kinds, 0.2); got != math.Nextafter(0.7, 1) {
		t.Errorf("got %v, want just above 0.7", got)
	}
}
