package report

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"slices"
	"strings"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/train"
)

// palette is Okabe and Ito's, less its yellow, which is faint on white.
var palette = []color.NRGBA{blue, orange, green, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, ink}

// comparisonPage is what the comparison's template shows.
type comparisonPage struct {
	*train.Comparison
	Figures   map[string]template.HTML
	Legend    []legendEntry
	Fitness   string
	Synthetic bool
	// WithCategories holds the runs that have them.
	WithCategories []train.ComparedRun
	// shades holds each run's colour.
	shades []color.NRGBA
}

type legendEntry struct{ Name, Colour string }

// ComparisonHTML returns one page that sets the runs side by side, with their
// fitness and ROC curves overlaid.
func ComparisonHTML(c *train.Comparison) ([]byte, error) {
	p := comparisonPage{Comparison: c, Figures: map[string]template.HTML{}}
	var fitnesses []string
	for _, r := range c.Runs {
		p.Synthetic = p.Synthetic || r.Run.Synthetic()
		if r.Categories != nil {
			p.WithCategories = append(p.WithCategories, r)
		}
		p.shades = append(p.shades, p.colourOf(p.legendName(r)))
		if name := r.Run.FitnessName(); len(r.Run.Generations) > 0 && !slices.Contains(fitnesses, name) {
			fitnesses = append(fitnesses, name)
		}
	}
	var err error
	if p.Fitness = strings.Join(fitnesses, " or "); p.Fitness != "" {
		if p.Figures["fitness"], err = p.fitnessChart(); err != nil {
			return nil, fmt.Errorf("drawing the fitness: %w", err)
		}
	}
	if p.Figures["roc"], err = p.rocChart(); err != nil {
		return nil, fmt.Errorf("drawing the ROC curves: %w", err)
	}
	var text bytes.Buffer
	if err := templates.ExecuteTemplate(&text, "comparison.html", p); err != nil {
		return nil, fmt.Errorf("writing the comparison: %w", err)
	}
	return text.Bytes(), nil
}

// legendName names a run, or all its seeds where there are several sets of seeds.
func (p *comparisonPage) legendName(r train.ComparedRun) string {
	if len(p.Summaries) > 1 || len(p.Runs) > len(palette) {
		for _, summary := range p.Summaries {
			if slices.Contains(summary.Runs, r.Dir) {
				return summary.Name
			}
		}
	}
	return r.Dir
}

// colourOf returns a name's colour, and puts a new name in the legend. Past the
// palette's end its colours come again, lighter each time.
func (p *comparisonPage) colourOf(name string) color.NRGBA {
	at := slices.IndexFunc(p.Legend, func(e legendEntry) bool { return e.Name == name })
	if at < 0 {
		at, p.Legend = len(p.Legend), append(p.Legend, legendEntry{Name: name})
	}
	shade := faded(palette[at%len(palette)], uint8(max(255/(1+at/len(palette)), 40)))
	p.Legend[at].Colour = fmt.Sprintf("#%02x%02x%02x%02x", shade.R, shade.G, shade.B, shade.A)
	return shade
}

func (p *comparisonPage) fitnessChart() (template.HTML, error) {
	c := newChart("Generation", "Best fitness")
	for i, r := range p.Runs {
		if len(r.Run.Generations) > 0 {
			c.line("", numbered(r.Run.Generations, func(g evolve.Generation) float64 { return g.Best }), p.shades[i])
		}
	}
	c.X.Tick.Marker = roundTicks(1, short)
	c.fitnessAxis()
	return c.svg()
}

// rocChart is empty if no run's test rows have both classes.
func (p *comparisonPage) rocChart() (template.HTML, error) {
	edge := 1.0
	for _, r := range p.Runs {
		if len(r.Run.Result.ROC) > 0 {
			edge = min(edge, rocEdge(r.Run.Result))
		}
	}
	if edge == 1 {
		return "", nil
	}
	c := newChart("Benign test rows blocked", "Malicious test rows blocked")
	for i, r := range p.Runs {
		if curve := r.Run.Result.ROC; len(curve) > 0 {
			c.line("", rocSteps(curve, edge), p.shades[i])
		}
	}
	logarithmic(&c.X, percent)
	c.fitnessAxis()
	return c.svg()
}
