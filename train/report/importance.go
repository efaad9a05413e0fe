package report

import (
	"html/template"
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/deepbf/deepbf/train"
)

// rankedInput is a line of the ranking. Bar is its importance in percent of the first's.
type rankedInput struct {
	train.FeatureImportance
	Rank, Bar int
}

func rankInputs(importance *train.Importance) (ranked []rankedInput) {
	if importance == nil {
		return nil
	}
	for i, input := range importance.Features {
		line := rankedInput{FeatureImportance: input, Rank: i + 1}
		if input.LossIncrease > 0 {
			line.Bar = int(math.Round(100 * input.LossIncrease / importance.Features[0].LossIncrease))
		}
		ranked = append(ranked, line)
	}
	return ranked
}

// importanceDiagram shades each cell of the input grid by its importance.
func (p page) importanceDiagram() (template.HTML, error) {
	side := p.Settings.Search.Side
	step := (figureHeight - 4) / vg.Length(side)
	left := (figureWidth - step*vg.Length(side)) / 2
	centre := func(cell int) vg.Point {
		return vg.Point{X: left + step*(vg.Length(cell%side)+0.5), Y: figureHeight - 2 - step*(vg.Length(cell/side)+0.5)}
	}
	half := vg.Point{X: step * 0.47, Y: step * 0.47}
	return svg(figureWidth, figureHeight, func(c draw.Canvas) {
		for cell := len(p.Inputs); cell < side*side; cell++ {
			box(c, centre(cell).Sub(half), centre(cell).Add(half), hairline, 0)
		}
		for _, input := range p.Inputs {
			at := centre(input.Cell)
			box(c, at.Sub(half), at.Add(half), blue, uint8(1.7*float64(input.Bar)))
			c.FillText(centred(min(step/2.8, 12), ink), at, strconv.Itoa(input.Rank))
		}
	})
}
