package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Blue, orange and green are from Okabe and Ito's palette, which readers with
// any common colour blindness can tell apart.
var (
	blue     = color.NRGBA{0, 114, 178, 255}
	orange   = color.NRGBA{213, 94, 0, 255}
	green    = color.NRGBA{0, 158, 115, 255}
	ink      = color.NRGBA{34, 40, 49, 255}
	grey     = color.NRGBA{130, 138, 148, 255}
	hairline = color.NRGBA{228, 231, 235, 255}
)

func faded(c color.NRGBA, alpha uint8) color.NRGBA { c.A = alpha; return c }

// Sizes in points: a figure fills one of the page's two columns.
const (
	figureWidth  = 340
	figureHeight = 225
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func centred(size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: sans(size), XAlign: text.XCenter, YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
}

// svg returns what paint draws on a canvas.
func svg(width, height vg.Length, paint func(draw.Canvas)) (image template.HTML, err error) {
	// The plotting library panics on values that it cannot place.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var out strings.Builder
	if _, err := canvas.WriteTo(&out); err != nil {
		return "", err
	}
	_, rest, _ := strings.Cut(out.String(), "<svg")
	// Arial and Helvetica have Liberation Sans's widths.
	rest = strings.ReplaceAll(rest, "font-family:Liberation Sans", "font-family:Liberation Sans,Arial,Helvetica,sans-serif")
	return template.HTML("<svg" + rest), nil
}

// chart is a plot in the report's style. It keeps its first error.
type chart struct {
	*plot.Plot
	keys []key
	err  error
}

// key is one entry of the legend.
type key struct {
	name string
	plot.Thumbnailer
}

func newChart(xLabel, yLabel string) *chart {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(9), sans(8)
		axis.Label.TextStyle.Color, axis.Tick.Label.Color = ink, ink
		axis.Label.Padding, axis.Color, axis.Tick.Color, axis.Tick.Length = 4, grey, grey, 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = hairline, hairline
	p.Add(grid)
	return &chart{Plot: p}
}

func (c *chart) add(name string, p interface {
	plot.Plotter
	plot.Thumbnailer
}, err error,
) {
	if err != nil {
		c.err = err
		return
	}
	c.Add(p)
	if name != "" {
		c.keys = append(c.keys, key{name, p})
	}
}

func (c *chart) line(name string, points plotter.XYs, shade color.Color) {
	if len(points) == 1 {
		c.dots(name, points, shade, 2, draw.CircleGlyph{})
		return
	}
	line, err := plotter.NewLine(points)
	if err == nil {
		line.LineStyle = draw.LineStyle{Color: shade, Width: 1.4}
	}
	c.add(name, line, err)
}

func (c *chart) dots(name string, points plotter.XYs, shade color.Color, radius vg.Length, shape draw.GlyphDrawer) {
	if len(points) == 0 {
		return
	}
	dots, err := plotter.NewScatter(points)
	if err == nil {
		dots.GlyphStyle = draw.GlyphStyle{Color: shade, Radius: radius, Shape: shape}
	}
	c.add(name, dots, err)
}

// band shades the area inside an outline.
func (c *chart) band(name string, outline plotter.XYs, shade color.Color) {
	band, err := plotter.NewPolygon(outline)
	if err == nil {
		band.Color, band.LineStyle = shade, draw.LineStyle{Color: color.Transparent}
	}
	c.add(name, band, err)
}

func (c *chart) svg() (template.HTML, error) {
	if c.err != nil {
		return "", c.err
	}
	return svg(figureWidth, figureHeight, func(canvas draw.Canvas) {
		c.Draw(draw.Crop(canvas, 2, -6, 2, -20))
		c.drawLegend(canvas)
	})
}

// drawLegend lays the keys out in a row above the plot, where they hide no data.
func (c *chart) drawLegend(canvas draw.Canvas) {
	const top, thumb, gap = figureHeight - 4, 11, 3
	style := centred(7.5, ink)
	style.XAlign = text.XLeft
	x := vg.Length(34)
	for _, k := range c.keys {
		k.Thumbnail(&draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: x, Y: top - 8}, Max: vg.Point{X: x + thumb, Y: top}}})
		canvas.FillText(style, vg.Point{X: x + thumb + gap, Y: top - 4}, k.name)
		// A reader's fallback font may be wider than the one that is measured.
		x += thumb + 3*gap + 1.15*style.Width(k.name)
	}
}

// logarithmic turns an axis of positive values into a logarithmic one.
func logarithmic(axis *plot.Axis, label func(float64) string) {
	axis.Min, axis.Max = axis.Min/1.15, axis.Max*1.15
	axis.Scale = plot.LogScale{}
	axis.Tick.Marker = plot.TickerFunc(func(low, high float64) (ticks []plot.Tick) {
		for power := math.Floor(math.Log10(low)); math.Pow(10, power) <= high; power++ {
			for digit := 1.0; digit < 10; digit++ {
				tick := plot.Tick{Value: digit * math.Pow(10, power)}
				if digit == 1 || high/low < 200 && (digit == 2 || digit == 5) || high/low < 4 {
					tick.Label = label(tick.Value)
				}
				ticks = append(ticks, tick)
			}
		}
		return ticks
	})
}

func short(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64) // it is a number
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func percent(share float64) string { return short(100*share) + "%" }

func thousands(count float64) string {
	switch {
	case count >= 1e6:
		return short(count/1e6) + "M"
	case count >= 1e3:
		return short(count/1e3) + "k"
	}
	return short(count)
}

// roundTicks marks about five round values, at least minStep apart.
func roundTicks(minStep float64, label func(float64) string) plot.Ticker {
	return plot.TickerFunc(func(low, high float64) (ticks []plot.Tick) {
		rough := max((high-low)/6, minStep)
		step := math.Pow(10, math.Floor(math.Log10(rough)))
		for _, factor := range []float64{1, 2, 5, 10} {
			if step*factor >= rough {
				step *= factor
				break
			}
		}
		for i := math.Ceil(low / step); i*step <= high; i++ {
			ticks = append(ticks, plot.Tick{Value: i * step, Label: label(i * step)})
		}
		return ticks
	})
}
