package report

import (
	"bytes"
	"cmp"
	"fmt"
	"html/template"
	"os"
	"path/filepath"
	"slices"

	"github.com/deepbf/deepbf/dataset/outfile"
	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
)

// page is what the template shows.
type page struct {
	*train.Run
	Name string
	// Figures holds SVG by name. It has no text that a user chose.
	Figures map[string]template.HTML
	Fitness string
	// Front is the Pareto front, and Ranked every candidate, the best first.
	Front, Ranked []evolve.Candidate
	Splits        []split
	// Inputs holds the inputs by importance, and TopInputs the first of them.
	Inputs, TopInputs []rankedInput
}

type split struct {
	Name string
	metrics.Report
}

// HTML returns the page for a run, finished or not.
func HTML(run *train.Run) ([]byte, error) {
	text, _, err := render(run)
	return text, err
}

// Save writes report.html and plots/*.svg into the run's directory, and returns
// the page's path.
func Save(run *train.Run) (string, error) {
	text, figures, err := render(run)
	if err != nil {
		return "", err
	}
	plots := filepath.Join(run.Dir, "plots")
	if err := os.MkdirAll(plots, 0o777); err != nil {
		return "", err
	}
	for name, svg := range figures {
		if err := outfile.Write(filepath.Join(plots, name+".svg"), []byte(svg)); err != nil {
			return "", err
		}
	}
	path := filepath.Join(run.Dir, "report.html")
	return path, outfile.Write(path, text)
}

func render(run *train.Run) ([]byte, map[string]template.HTML, error) {
	p := page{
		Run: run, Name: filepath.Base(run.Dir), Fitness: run.FitnessName(),
		Front: paretoFront(run.Candidates), Ranked: run.Ranked(),
	}
	if r := run.Result; r != nil {
		p.Splits = []split{{"Training", r.Train}, {"Validation", r.Validation}, {"Test", r.Test}}
		p.Inputs = rankInputs(r.Importance)
		p.TopInputs = p.Inputs[:min(len(p.Inputs), 12)]
	}
	var err error
	if p.Figures, err = p.drawFigures(); err != nil {
		return nil, nil, fmt.Errorf("drawing the report: %w", err)
	}
	var text bytes.Buffer
	if err := templates.ExecuteTemplate(&text, "page.html", p); err != nil {
		return nil, nil, fmt.Errorf("writing the report: %w", err)
	}
	return text.Bytes(), p.Figures, nil
}

// paretoFront returns the fully trained candidates that no other beats in both
// size and fitness, the smallest first.
func paretoFront(candidates []evolve.Candidate) []evolve.Candidate {
	var front []evolve.Candidate
	for _, c := range slices.SortedStableFunc(slices.Values(candidates), func(a, b evolve.Candidate) int {
		return cmp.Or(cmp.Compare(a.Parameters, b.Parameters), cmp.Compare(b.Fitness, a.Fitness))
	}) {
		if c.Status == evolve.Trained && (len(front) == 0 || c.Fitness > front[len(front)-1].Fitness) {
			front = append(front, c)
		}
	}
	return front
}
