package report

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train"
)

// markup would end an attribute, add elements and call the template, if it could.
const markup = `"'><img src=x onerror=alert(1)><script>{{.Dir}}&amp;`

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// smallRun trains on URLs, categories and file names that all hold markup.
func smallRun(t *testing.T, change func(*train.Settings)) *train.Run {
	t.Helper()
	settings, err := train.Preset("quick")
	check(t, err)
	settings.Search.Population, settings.Search.Generations, settings.Search.Epochs, settings.FinalEpochs = 5, 3, 2, 4
	if change != nil {
		change(&settings)
	}
	data := dataset.Synthetic(400, 1)
	for i := range data.Records {
		r := &data.Records[i]
		if r.Key, r.Source = r.Key+"<script>", markup+".csv"; r.Malicious {
			r.Category = markup
		}
	}
	data.Files = []dataset.File{{Name: markup + ".csv", Read: len(data.Records)}}
	data.Notices = []string{"in both classes: http://example.com/</li>" + markup}
	run, err := train.Train(t.Context(), train.Config{Settings: settings, Data: data, Dir: t.TempDir(), Command: "deepbf train " + markup})
	check(t, err)
	return run
}

func TestSaveWritesEachPlotThatTheRunHasDataFor(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*train.Settings)
		want   string
	}{
		"a search": {nil, "architecture candidates confusion finalists fitness importance loss ranking roc"},
		"one of everything": {func(s *train.Settings) {
			s.Search.Population, s.Search.Generations, s.Search.Epochs, s.FinalEpochs = 1, 1, 1, 1
		}, "architecture candidates confusion finalists fitness importance loss ranking roc"},
		"a fixed architecture": {func(s *train.Settings) {
			s.Architecture = "conv(2,4) avgpool(2) dense(8) batchnorm crelu"
		}, "architecture confusion finalists importance loss roc"},
	} {
		t.Run(name, func(t *testing.T) {
			run := smallRun(t, test.change)
			_, err := Save(run)
			check(t, err)
			paths, err := filepath.Glob(filepath.Join(run.Dir, "plots", "*.svg"))
			check(t, err)
			var names []string
			for _, path := range paths {
				text, err := os.ReadFile(path)
				check(t, err)
				var root struct{ XMLName xml.Name }
				if err := xml.Unmarshal(text, &root); err != nil || root.XMLName.Space != "http://www.w3.org/2000/svg" {
					t.Errorf("%s is no SVG: root %v, error %v", path, root.XMLName, err)
				}
				if strings.Contains(string(text), "NaN") {
					t.Errorf("%s has a NaN", path)
				}
				names = append(names, strings.TrimSuffix(filepath.Base(path), ".svg"))
			}
			if got := strings.Join(names, " "); got != test.want {
				t.Errorf("got plots %q, want %q", got, test.want)
			}
		})
	}
}

func TestARunInProgressHasAPage(t *testing.T) {
	run := smallRun(t, nil)
	run.Result, run.Finished = nil, false
	for _, wantPlots := range []int{3, 0} {
		page, err := HTML(run)
		check(t, err)
		if got := strings.Count(string(page), "<svg"); got != wantPlots || !strings.Contains(string(page), "In progress") {
			t.Errorf("got %d plots, want %d and a word that the run is in progress", got, wantPlots)
		}
		run.History = evolve.History{}
	}
}

func TestTheParetoFrontIsWhatNothingBeats(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var all []evolve.Candidate
		for i := range random.IntN(30) {
			status := []evolve.Status{evolve.Trained, evolve.Trained, evolve.Stopped, evolve.Diverged}[random.IntN(4)]
			all = append(all, evolve.Candidate{
				ID: fmt.Sprint(i), Parameters: random.IntN(10),
				Result: evolve.Result{Status: status, Fitness: float64(random.IntN(10)) / 10},
			})
		}
		front := paretoFront(all)
		for i, c := range all {
			beaten := c.Status != evolve.Trained
			for j, other := range all {
				equal := other.Parameters == c.Parameters && other.Fitness == c.Fitness
				beaten = beaten || other.Status == evolve.Trained && other.Parameters <= c.Parameters && other.Fitness >= c.Fitness && (!equal || j < i)
			}
			if on := slices.ContainsFunc(front, func(f evolve.Candidate) bool { return f.ID == c.ID }); on == beaten {
				t.Fatalf("candidate %d of %v: on the front %v, beaten %v", i, all, on, beaten)
			}
		}
	}
}
