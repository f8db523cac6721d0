// Package chart draws lines on a logarithmic scale. This file lays them out, and
// canvas.go puts them in SVG or PNG.
package chart

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"copos/internal/format/safefile"
)

// A point is in the units of the data, or in those of the page, with y going down.
type point struct{ x, y float64 }

// A Series is a named line, in the stretches between its gaps.
type Series struct {
	Name      string
	stretches [][]point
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
	*last = append(*last, point{x, y})
}

// A Panel is one pair of axes.
type Panel struct {
	X, Y   string
	LogX   bool
	Series []Series
}

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
var palette = []string{"#000000", "#e69f00", "#56b4e9", "#009e73", "#0072b2", "#d55e00", "#cc79a7", "#828282"}

const ink, faint, paper = "#000000", "#e1e1e1", "#ffffff"

// The layout, in pixels.
const (
	width, panelHeight       = 940, 420
	left, right, top, bottom = 80, 180, 40, 56
	fontSize, markSize       = 14, 5
)

// Check reports whether Save could write to path.
func Check(path string) error {
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".svg" && ext != ".png" {
		return fmt.Errorf("cannot draw %s: the name must end in .svg or .png", path)
	}
	return safefile.Probe(path)
}

// Save draws the panels one above the other, as SVG or PNG by the name's ending.
func Save(path string, panels []Panel) error {
	open := newSVG
	if strings.EqualFold(filepath.Ext(path), ".png") {
		open = newPNG
	}
	c, err := open(len(panels) * panelHeight)
	if err != nil {
		return err
	}
	for k, panel := range panels {
		panel.draw(c, float64(k*panelHeight))
	}
	return safefile.Write(path, c.write)
}

// An axis maps values, or their logarithms, from [low, high] to [from, to].
type axis struct {
	log                 bool
	low, high, from, to float64
}

func (a axis) scaled(v float64) float64 {
	if a.log {
		return math.Log10(v)
	}
	return v
}

// newAxis covers the values, and on a logarithmic axis whole powers of ten.
func newAxis(values []float64, log bool, from, to float64) axis {
	a := axis{log, 0, 1, from, to}
	if len(values) > 0 {
		a.low, a.high = a.scaled(slices.Min(values)), a.scaled(slices.Max(values))
	}
	if log || a.low == a.high {
		a.low, a.high = math.Floor(a.low), math.Floor(a.high)+1
	}
	return a
}

func (a axis) place(v float64) float64 {
	return a.from + (a.to-a.from)*((a.scaled(v)-a.low)/(a.high-a.low))
}

// ticks returns round values on the axis.
func (a axis) ticks() (values []float64) {
	const most, slack = 10, 1e-9
	span := a.high - a.low
	step := math.Pow(10, math.Floor(math.Log10(span/most)))
	for k := 0; span/step > most; k++ {
		step *= []float64{2, 2.5, 2}[k%3]
	}
	if a.log {
		step = max(step, 1)
	}
	first := math.Ceil(a.low/step - slack)
	for k := 0.0; k <= most && (first+k)*step <= a.high+slack*step; k++ {
		v := (first + k) * step
		if a.log {
			v = math.Pow(10, v)
		}
		values = append(values, v)
	}
	return values
}

func (panel Panel) draw(c canvas, offset float64) {
	var xs, ys []float64
	for _, s := range panel.Series {
		for _, p := range slices.Concat(s.stretches...) {
			xs, ys = append(xs, p.x), append(ys, p.y)
		}
	}
	x, y := newAxis(xs, panel.LogX, left, width-right), newAxis(ys, true, offset+panelHeight-bottom, offset+top)
	label := func(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }
	for _, v := range x.ticks() {
		c.line([]point{{x.place(v), y.from}, {x.place(v), y.to}}, faint)
		c.text(label(v), point{x.place(v), y.from + 1.4*fontSize}, middle)
	}
	for _, v := range y.ticks() {
		c.line([]point{{x.from, y.place(v)}, {x.to, y.place(v)}}, faint)
		c.text(label(v), point{x.from - fontSize/2, y.place(v) + fontSize/3}, end)
	}
	c.line([]point{{x.from, y.to}, {x.from, y.from}, {x.to, y.from}}, ink)
	c.text(panel.X, point{(x.from + x.to) / 2, y.from + 3*fontSize}, middle)
	c.text(panel.Y, point{x.from, y.to - fontSize}, start)
	for k, s := range panel.Series {
		key := point{x.to + 2*fontSize, y.to + 1.5*fontSize*float64(k)}
		mark(c, key, k)
		c.text(s.Name, point{key.x + fontSize, key.y + fontSize/3}, start)
		for _, stretch := range s.stretches {
			var placed []point
			for _, p := range stretch {
				placed = append(placed, point{x.place(p.x), y.place(p.y)})
				mark(c, placed[len(placed)-1], k)
			}
			c.line(placed, palette[k%len(palette)])
		}
	}
}

// mark draws the polygon of series k, which tells it from the others without colour.
func mark(c canvas, at point, k int) {
	corners := []int{12, 4, 3, 5}[k%4]
	var outline []point
	for corner := range corners + 1 {
		sin, cos := math.Sincos(math.Pi * (float64(2*corner+k/4) / float64(corners)))
		outline = append(outline, point{at.x + markSize*sin, at.y - markSize*cos})
	}
	c.line(outline, palette[k%len(palette)])
}
