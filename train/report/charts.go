package report

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/deepbf/deepbf/evolve"
	"github.com/deepbf/deepbf/model/metrics"
	"github.com/deepbf/deepbf/train"
)

// drawFigures draws the figures that the run has data for.
func (p page) drawFigures() (map[string]template.HTML, error) {
	finished := p.Result != nil
	figures := map[string]template.HTML{}
	for _, figure := range []struct {
		name  string
		ready bool
		draw  func() (template.HTML, error)
	}{
		{"fitness", len(p.Generations) > 0, p.fitnessChart},
		{"ranking", len(p.Generations) > 0 && p.Generations[0].LeastLoss > 0, p.rankingChart},
		{"candidates", len(p.Front) > 0, p.candidateChart},
		{"architecture", finished, p.architectureDiagram},
		{"loss", finished, p.lossChart},
		{"finalists", finished, p.finalistChart},
		{"roc", finished && len(p.Result.ROC) > 0, p.rocChart},
		{"confusion", finished, p.confusionDiagram},
		{"importance", len(p.Inputs) > 0, p.importanceDiagram},
	} {
		if !figure.ready {
			continue
		}
		var err error
		if figures[figure.name], err = figure.draw(); err != nil {
			return nil, fmt.Errorf("%s: %w", figure.name, err)
		}
	}
	return figures, nil
}

// numbered returns one point per item, at 1, 2, 3 and so on.
func numbered[T any](items []T, y func(T) float64) plotter.XYs {
	points := make(plotter.XYs, len(items))
	for i, item := range items {
		points[i] = plotter.XY{X: float64(i + 1), Y: y(item)}
	}
	return points
}

// fitnessAxis labels the y axis in percent, with a margin.
func (c *chart) fitnessAxis() {
	span := max(c.Y.Max-c.Y.Min, 0.002)
	c.Y.Min, c.Y.Max = c.Y.Min-0.05*span, min(c.Y.Max+0.05*span, 1)
	c.Y.Tick.Marker = roundTicks(1e-4, percent)
}

func (p page) fitnessChart() (template.HTML, error) {
	type generation = evolve.Generation
	c := newChart("Generation", "Fitness: "+p.Fitness)
	best := numbered(p.Generations, func(g generation) float64 { return g.Best })
	// The random first generation's worst would flatten all the rest.
	floor := slices.MinFunc(p.Generations, func(a, b generation) int { return cmp.Compare(a.Mean, b.Mean) }).Mean
	floor -= (p.Generations[len(p.Generations)-1].Best - floor) / 10
	worst := numbered(p.Generations, func(g generation) float64 { return max(g.Worst, floor) })
	slices.Reverse(worst)
	c.band("worst to best", slices.Concat(best, worst), faded(blue, 40))
	c.line("mean", numbered(p.Generations, func(g generation) float64 { return g.Mean }), blue)
	c.line("best", best, orange)
	c.X.Tick.Marker = roundTicks(1, short)
	c.fitnessAxis()
	return c.svg()
}

func (p page) rankingChart() (template.HTML, error) {
	const floor = 1e-5
	type generation = evolve.Generation
	c := newChart("Generation", "Calibrated loss")
	c.line("mean", numbered(p.Generations, func(g generation) float64 { return max(g.MeanLoss, floor) }), blue)
	c.line("least", numbered(p.Generations, func(g generation) float64 { return max(g.LeastLoss, floor) }), orange)
	c.X.Tick.Marker, c.Y.Tick.Marker = roundTicks(1, short), roundTicks(floor, short)
	return c.svg()
}

// lowShare is the share of candidates that may fall below the chart's scale.
const lowShare = 0.03

func (p page) candidateChart() (template.HTML, error) {
	var fitnesses []float64
	for _, candidate := range p.Candidates {
		if candidate.Status == evolve.Trained || candidate.Status == evolve.Stopped {
			fitnesses = append(fitnesses, candidate.Fitness)
		}
	}
	slices.Sort(fitnesses)
	floor := min(fitnesses[int(lowShare*float64(len(fitnesses)))], p.Front[0].Fitness)
	at := func(c evolve.Candidate) plotter.XY {
		return plotter.XY{X: float64(c.Parameters), Y: max(c.Fitness, floor)}
	}
	var trained, stopped, below, front, winner plotter.XYs
	for _, candidate := range p.Candidates {
		switch {
		case candidate.Status != evolve.Trained && candidate.Status != evolve.Stopped:
		case candidate.Fitness < floor:
			below = append(below, at(candidate))
		case candidate.Status == evolve.Trained:
			trained = append(trained, at(candidate))
		default:
			stopped = append(stopped, at(candidate))
		}
		if p.Result != nil && candidate.ID == p.Result.Winner.ID {
			winner = append(winner, at(candidate))
		}
	}
	for i, candidate := range p.Front {
		if i > 0 {
			front = append(front, plotter.XY{X: float64(candidate.Parameters), Y: p.Front[i-1].Fitness})
		}
		front = append(front, at(candidate))
	}
	c := newChart("Parameters", "Fitness: "+p.Fitness)
	c.dots("stopped", stopped, faded(grey, 110), 1.2, draw.CircleGlyph{})
	c.dots("off scale", below, faded(grey, 150), 1.5, draw.CrossGlyph{})
	c.dots("trained", trained, faded(blue, 150), 1.5, draw.CircleGlyph{})
	c.line("Pareto front", front, orange)
	c.dots("winner", winner, ink, 4, draw.RingGlyph{})
	logarithmic(&c.X, thousands)
	c.fitnessAxis()
	return c.svg()
}

func (p page) lossChart() (template.HTML, error) {
	const floor = 1e-5
	winner := p.Result.Winner
	validation := numbered(winner.Epochs, func(e train.Epoch) float64 { return max(e.ValidationLoss, floor) })
	c := newChart("Epoch", "Cross-entropy loss")
	c.line("training, with its noise", numbered(winner.Epochs, func(e train.Epoch) float64 { return max(e.TrainLoss, floor) }), blue)
	c.line("validation", validation, orange)
	c.dots("weights kept", validation[winner.KeptEpoch-1:winner.KeptEpoch], ink, 4, draw.RingGlyph{})
	c.X.Tick.Marker = roundTicks(1, short)
	logarithmic(&c.Y, short)
	return c.svg()
}

func (p page) finalistChart() (template.HTML, error) {
	fitness := func(e train.Epoch) float64 { return e.ValidationFitness }
	c := newChart("Epoch", "Fitness: "+p.Fitness)
	name := "other finalists"
	for _, finalist := range p.Result.Finalists {
		if finalist.ID != p.Result.Winner.ID {
			c.line(name, numbered(finalist.Epochs, fitness), faded(grey, 130))
			name = ""
		}
	}
	c.line("winner", numbered(p.Result.Winner.Epochs, fitness), orange)
	c.X.Tick.Marker = roundTicks(1, short)
	c.fitnessAxis()
	return c.svg()
}

// rocEdge is where a logarithmic axis draws no false block: at half of one benign row.
func rocEdge(r *train.Result) float64 {
	return 0.5 / float64(r.Test.Confusion.TrueNegatives+r.Test.Confusion.FalsePositives)
}

func rocSteps(curve []metrics.Point, edge float64) (steps plotter.XYs) {
	for _, point := range curve {
		x := max(point.FalsePositiveRate, edge)
		if len(steps) > 0 {
			steps = append(steps, plotter.XY{X: x, Y: steps[len(steps)-1].Y})
		}
		steps = append(steps, plotter.XY{X: x, Y: point.Detection})
	}
	return append(steps, plotter.XY{X: 1, Y: steps[len(steps)-1].Y})
}

func (p page) rocChart() (template.HTML, error) {
	test, zero := p.Result.Test, rocEdge(p.Result)
	steps := rocSteps(p.Result.ROC, zero)
	c := newChart("Benign test rows blocked", "Malicious test rows blocked")
	c.line(fmt.Sprintf("ROC curve, AUC %.4f", float64(test.AUC)), steps, blue)
	c.dots("the bundle's threshold", plotter.XYs{{X: max(float64(test.FalsePositiveRate), zero), Y: float64(test.Recall)}}, orange, 3, draw.CircleGlyph{})
	logarithmic(&c.X, percent)
	c.fitnessAxis()
	return c.svg()
}
