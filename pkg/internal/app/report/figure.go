package report

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	_ "gonum.org/v1/plot/vg/vgpdf" // the formats of Render
	_ "gonum.org/v1/plot/vg/vgsvg"

	"goqmc/pkg/internal/qmc/result"
)

// Figure is a plot with its caption. Its labels are ASCII, which all formats can draw.
type Figure struct {
	Name           string // for its file
	Title, Caption string

	x, y           string
	logX, fromZero bool
	toScale        bool // both axes have about the same unit
	series         []series
	cuts           []cut
}

type style int

const (
	line   style = iota // with a band for its errors
	points              // with error bars
	joined              // points and a line
	dashed
)

type series struct {
	style  style
	colour int
	label  string
	x      []float64
	y      []result.Value
}

// cut is a vertical line.
type cut struct {
	x      float64
	colour int
}

func (f *Figure) add(s style, colour int, label string, x []float64, y []result.Value) {
	if len(x) > 0 {
		f.series = append(f.series, series{s, colour, label, x, y})
	}
}

// addFunction draws f between two points.
func (f *Figure) addFunction(s style, colour int, label string, from, to float64, at func(float64) float64) {
	const n = 60
	var x []float64
	var y []result.Value
	for i := range n + 1 {
		x = append(x, from+(to-from)*float64(i)/n)
		y = append(y, result.Value{Mean: at(x[i])})
	}
	f.add(s, colour, label, x, y)
}

// The colours of Okabe and Ito, which colour-blind readers can tell apart, and grey.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255},
}

const grey = -1

func colourOf(i int) color.NRGBA {
	if i == grey {
		return color.NRGBA{110, 116, 124, 255}
	}
	return palette[i%len(palette)]
}

// Render draws the figure as "svg" or "pdf".
func (f *Figure) Render(format string) (data []byte, err error) {
	defer func() {
		if r := recover(); r != nil { // the library panics at numbers that it cannot place
			err = fmt.Errorf("cannot draw %q: %v", f.Title, r)
		}
	}()
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = f.x, f.y
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
	p.Legend.TextStyle.Font, p.Legend.Top, p.Legend.ThumbnailWidth = sans, true, 14
	p.Legend.Left, p.Legend.XOffs, p.Legend.Padding = true, 14, 1 // leaves room for a wider substitute font
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Tick.Marker = sans, sans, roundTicks{}
		axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding, axis.Label.Padding = colourOf(grey), colourOf(grey), 3, 0, 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{232}
	p.Add(grid)
	labels := 0
	for _, s := range f.series {
		if err := s.draw(p); err != nil {
			return nil, fmt.Errorf("cannot draw %q: %w", f.Title, err)
		}
		if s.label != "" {
			labels++
		}
	}
	if !(p.X.Max-p.X.Min < 1e100 && p.Y.Max-p.Y.Min < 1e100) {
		return nil, fmt.Errorf("cannot draw %q: its numbers are too large", f.Title)
	}
	if f.fromZero {
		p.Y.Min = 0
	}
	widen(&p.Y, 0.05, 0.05+0.09*float64(min(labels, 5))) // room for the legend
	if f.logX {
		p.X.Scale, p.X.Tick.Marker, p.X.Min, p.X.Max = plot.LogScale{}, doublingTicks{}, p.X.Min/1.2, p.X.Max*1.2
	} else {
		widen(&p.X, 0.03, 0.03)
	}
	if f.toScale {
		const shape = 1.75 // of the frame
		width := 1.2 * max(p.X.Max-p.X.Min, shape*(p.Y.Max-p.Y.Min))
		x, y := (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x-width/2, x+width/2, y-width/shape/2, y+width/shape/2
	}
	for _, c := range f.cuts {
		mark := series{style: dashed, colour: c.colour, x: []float64{c.x, c.x}, y: []result.Value{{Mean: p.Y.Min}, {Mean: p.Y.Max}}}
		if err := mark.draw(p); err != nil {
			return nil, err
		}
	}
	canvas, err := draw.NewFormattedCanvas(360, 225, format)
	if err != nil {
		return nil, err
	}
	p.Draw(draw.Crop(draw.New(canvas), 3, -8, 3, -4))
	var out bytes.Buffer
	_, err = canvas.WriteTo(&out)
	return out.Bytes(), err
}

// widen adds shares of an axis's range to its ends. A range of mere round-off becomes one that can be labelled.
func widen(axis *plot.Axis, below, above float64) {
	span := max(axis.Max-axis.Min, 1e-6*math.Abs(axis.Max), 1e-9)
	axis.Min, axis.Max = axis.Min-below*span, axis.Max+above*span
}

// errorBars gives points their errors.
type errorBars struct {
	plotter.XYs
	plotter.YErrors
}

func (s series) draw(p *plot.Plot) error {
	var bars errorBars
	var upper, lower plotter.XYs
	uncertain := false
	for i, x := range s.x {
		v := s.y[i]
		bars.XYs = append(bars.XYs, plotter.XY{X: x, Y: v.Mean})
		bars.YErrors = append(bars.YErrors, struct{ Low, High float64 }{v.Error, v.Error})
		upper = append(upper, plotter.XY{X: x, Y: v.Mean + v.Error})
		lower = append(lower, plotter.XY{X: x, Y: v.Mean - v.Error})
		uncertain = uncertain || v.Error > 0
	}
	curve, dots, err := plotter.NewLinePoints(bars.XYs)
	if err != nil {
		return err
	}
	colour := colourOf(s.colour)
	curve.Color, dots.Color, dots.Shape, dots.Radius = colour, colour, draw.CircleGlyph{}, 2.2
	var key plot.Thumbnailer = curve
	switch {
	case s.style == dashed:
		curve.Dashes = []vg.Length{4, 3}
	case s.style == line && uncertain:
		slices.Reverse(lower)
		band, err := plotter.NewPolygon(append(upper, lower...))
		if err != nil {
			return err
		}
		band.Color, band.Width = color.NRGBA{colour.R, colour.G, colour.B, 60}, 0
		p.Add(band)
	case uncertain:
		whiskers, err := plotter.NewYErrorBars(bars)
		if err != nil {
			return err
		}
		whiskers.Color, whiskers.CapWidth = colour, 4
		p.Add(whiskers)
	}
	if s.style != points {
		p.Add(curve)
	}
	if s.style == points || s.style == joined {
		key = dots
		p.Add(dots)
	}
	if s.label != "" {
		p.Legend.Add(s.label, key)
	}
	return nil
}

// roundTicks marks multiples of 1, 2 or 5, with as many digits as tell them apart.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	power := math.Floor(math.Log10((high - low) / 7))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(factor*step) <= 7 {
			step *= factor
			if factor == 10 {
				power++
			}
			break
		}
	}
	for i := range 8 {
		x := (math.Ceil(low/step)+float64(i))*step + 0 // adding zero turns -0 into 0
		if x <= high {
			ticks = append(ticks, plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'f', max(0, -int(power)), 64)})
		}
	}
	return ticks
}

// doublingTicks marks powers of two.
type doublingTicks struct{}

func (doublingTicks) Ticks(_, high float64) (ticks []plot.Tick) {
	for x := 1.0; x <= high; x *= 2 + 2*math.Floor(math.Log2(high)/12) {
		ticks = append(ticks, plot.Tick{Value: x, Label: strconv.Itoa(int(x))})
	}
	return ticks
}
