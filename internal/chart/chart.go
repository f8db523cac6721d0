// Package chart draws lines on a logarithmic scale, with gonum/plot.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"copos/internal/safefile"
)

// A Series is a named line, in the stretches between its gaps.
type Series struct {
	Name      string
	stretches []plotter.XYs
	gap       bool
}

// Add appends a point, or a gap if y is not a positive number.
func (s *Series) Add(x, y float64) {
	if !(y > 0) || math.IsInf(x, 0) {
		s.gap = true
		return
	}
	if s.gap || s.stretches == nil {
		s.stretches, s.gap = append(s.stretches, nil), false
	}
	last := &s.stretches[len(s.stretches)-1]
	*last = append(*last, plotter.XY{X: x, Y: y})
}

// A Panel is one pair of axes.
type Panel struct {
	X, Y   string
	LogX   bool
	Series []Series
}

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 0, 0, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 158, 115, 255},
	{0, 114, 178, 255}, {213, 94, 0, 255}, {204, 121, 167, 255}, {130, 130, 130, 255},
}

var glyphs = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
	draw.RingGlyph{}, draw.PyramidGlyph{}, draw.PlusGlyph{}, draw.BoxGlyph{},
}

const (
	width, panelHeight = 20 * vg.Centimeter, 9 * vg.Centimeter
	margin, keyWidth   = 3 * vg.Millimeter, 36 * vg.Millimeter
)

// logTicks rounds its labels, since its powers of ten are not exact.
var logTicks = plot.LogTicks{Prec: 6}

// Check reports whether Save could write to path.
func Check(path string) error {
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".svg" && ext != ".png" {
		return fmt.Errorf("cannot draw %s: the name must end in .svg or .png", path)
	}
	return safefile.Probe(path)
}

// Save draws the panels one above the other, as SVG or PNG by the name's ending.
func Save(path string, panels []Panel) error {
	height := vg.Length(len(panels)) * panelHeight
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if strings.EqualFold(filepath.Ext(path), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for k, panel := range panels {
		panel.draw(draw.Tiles{Rows: len(panels), Cols: 1, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin, PadY: margin}.At(page, 0, k))
	}
	return safefile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (panel Panel) draw(c draw.Canvas) {
	p, key := plot.New(), plot.NewLegend()
	p.X.Label.Text, p.Y.Label.Text = panel.X, panel.Y
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	for k, s := range panel.Series {
		line := plotter.Line{LineStyle: draw.LineStyle{Color: palette[k%len(palette)], Width: vg.Points(1)}}
		marks := plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: vg.Points(2.5), Shape: glyphs[k%len(glyphs)]}}
		key.Add(s.Name, &line, &marks)
		for _, points := range s.stretches {
			line, marks := line, marks
			line.XYs, marks.XYs = points, points
			p.Add(&line, &marks)
		}
	}
	if p.Y.Min > p.Y.Max { // no points
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 1, 10, 1, 1
	}
	p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min))), math.Pow(10, math.Floor(math.Log10(p.Y.Max))+1)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, logTicks
	if panel.LogX {
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, logTicks
	}
	p.Draw(draw.Crop(c, 0, -keyWidth, 0, 0))
	key.Top, key.Left, key.Padding = true, true, vg.Millimeter
	key.Draw(draw.Crop(c, c.Size().X-keyWidth+margin, 0, 0, 0))
}
