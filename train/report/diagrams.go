package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/deepbf/deepbf/model"
	"github.com/deepbf/deepbf/model/metrics"
)

// block is one step of the network as it is drawn.
type block struct {
	title, detail string
	shape         model.Shape
	flat          bool
	shade         color.NRGBA
}

func blocks(a model.Architecture, side int) []block {
	shapes := a.Shapes(side)
	activation := "ReLU"
	if a.CReLU {
		activation = "CReLU"
	}
	if a.BatchNorm {
		activation = "BN, " + activation
	}
	all := []block{{"Input", "scaled", shapes[0], false, grey}}
	for i, layer := range a.Layers {
		b := block{detail: activation, shape: shapes[i+1]}
		window := fmt.Sprintf("%d×%[1]d", layer.Size)
		switch layer.Kind {
		case model.Conv:
			b.title, b.shade = "Conv "+window, blue
		case model.MaxPool:
			b.title, b.detail, b.shade = "Pool "+window, "max", green
		case model.AvgPool:
			b.title, b.detail, b.shade = "Pool "+window, "average", green
		case model.Periodic:
			b.title, b.detail, b.shade = "Embedding", fmt.Sprint("periodic, ", layer.Size), green
		case model.Bins:
			b.title, b.detail, b.shade = "Embedding", fmt.Sprint("bins, ", layer.Size), green
		case model.Dense:
			b.title, b.flat, b.shade = "Dense", true, orange
		}
		all = append(all, b)
	}
	return append(all, block{"Output", "softmax", model.Shape{Side: 1, Channels: 2}, true, grey})
}

// architectureDiagram draws each layer's output: a stack of maps, or a column of units.
func (p page) architectureDiagram() (template.HTML, error) {
	side := p.Settings.Search.Side
	all := blocks(p.Result.Winner.Architecture, side)
	const height, middle = 150, 90
	width := max(2*figureWidth, 76*vg.Length(len(all)))
	step := min(width/vg.Length(len(all)), 120)
	return svg(width, height, func(c draw.Canvas) {
		var previous vg.Length
		for i, b := range all {
			x := width/2 + step*(vg.Length(i)-vg.Length(len(all)-1)/2)
			reach, size := b.paint(c, vg.Point{X: x, Y: middle}, side)
			if i > 0 {
				arrow(c, previous+4, x-reach-4, middle)
			}
			previous = x + reach
			c.FillText(centred(9, ink), vg.Point{X: x, Y: 33}, b.title)
			c.FillText(centred(8, grey), vg.Point{X: x, Y: 21}, b.detail)
			c.FillText(centred(8, ink), vg.Point{X: x, Y: 9}, size)
		}
	})
}

// paint draws the block around a point, and returns half its width and its size as text.
func (b block) paint(c draw.Canvas, centre vg.Point, inputSide int) (reach vg.Length, size string) {
	depth := vg.Length(math.Log2(float64(b.shape.Channels)))
	if b.flat {
		half := vg.Point{X: 5, Y: min(2+5.5*depth, 48)}
		box(c, centre.Sub(half), centre.Add(half), b.shade, 70)
		return half.X, strconv.Itoa(b.shape.Channels)
	}
	half := 4 + 17*vg.Length(b.shape.Side)/vg.Length(inputSide)
	sheets, offset := min(1+int(depth), 6), vg.Length(3)
	var low vg.Point
	for sheet := range sheets {
		shift := offset * (vg.Length(sheets-1)/2 - vg.Length(sheet))
		low = centre.Add(vg.Point{X: shift - half, Y: shift - half})
		box(c, low, low.Add(vg.Point{X: 2 * half, Y: 2 * half}), b.shade, 50)
	}
	rule := draw.LineStyle{Color: faded(b.shade, 90), Width: 0.3}
	for cell := 1; cell < b.shape.Side && b.shape.Side <= 16; cell++ {
		along := 2 * half * vg.Length(cell) / vg.Length(b.shape.Side)
		c.StrokeLine2(rule, low.X+along, low.Y, low.X+along, low.Y+2*half)
		c.StrokeLine2(rule, low.X, low.Y+along, low.X+2*half, low.Y+along)
	}
	return half + offset*vg.Length(sheets-1)/2, fmt.Sprintf("%d×%[1]d×%d", b.shape.Side, b.shape.Channels)
}

// box draws an outlined rectangle that hides what is behind it.
func box(c draw.Canvas, low, high vg.Point, shade color.NRGBA, strength uint8) {
	corners := []vg.Point{low, {X: high.X, Y: low.Y}, high, {X: low.X, Y: high.Y}, low}
	c.FillPolygon(color.White, corners)
	c.FillPolygon(faded(shade, strength), corners)
	c.StrokeLines(draw.LineStyle{Color: shade, Width: 0.7}, corners)
}

func arrow(c draw.Canvas, from, to, y vg.Length) {
	c.StrokeLine2(draw.LineStyle{Color: grey, Width: 0.7}, from, y, to-3, y)
	c.FillPolygon(grey, []vg.Point{{X: to, Y: y}, {X: to - 4, Y: y + 2}, {X: to - 4, Y: y - 2}})
}

// confusionDiagram shades each cell by its share of its row.
func (p page) confusionDiagram() (template.HTML, error) {
	m := p.Result.Test.Confusion
	counts := [2][2]int{{m.TruePositives, m.FalseNegatives}, {m.FalsePositives, m.TrueNegatives}}
	const left, top, width, height = 85, 195, 110, 85
	return svg(figureWidth, figureHeight, func(c draw.Canvas) {
		for row, class := range []string{"Malicious", "Benign"} {
			y := top - height*(vg.Length(row)+0.5)
			c.FillText(centred(9, ink), vg.Point{X: left - 30, Y: y}, class)
			for column, verdict := range []string{"Blocked", "Allowed"} {
				centre := vg.Point{X: left + width*(vg.Length(column)+0.5), Y: y}
				if row == 0 {
					c.FillText(centred(9, ink), vg.Point{X: centre.X, Y: top + 10}, verdict)
				}
				share := float64(counts[row][column]) / float64(max(counts[row][0]+counts[row][1], 1))
				shade, half := blue, vg.Point{X: width/2 - 2, Y: height/2 - 2}
				if row != column {
					shade = orange
				}
				box(c, centre.Sub(half), centre.Add(half), shade, uint8(10+90*share))
				c.FillText(centred(16, ink), centre.Add(vg.Point{Y: 8}), strconv.Itoa(counts[row][column]))
				c.FillText(centred(9, ink), centre.Add(vg.Point{Y: -11}), metrics.Rate(share).String())
			}
		}
	})
}
