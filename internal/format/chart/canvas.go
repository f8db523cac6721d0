package chart

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"git.sr.ht/~sbinet/gg"
	svg "github.com/ajstarks/svgo"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
)

// An anchor says which part of a text stands at its point.
type anchor int

const (
	start anchor = iota
	middle
	end
)

// A canvas is a page in one of the two formats.
type canvas interface {
	line(points []point, colour string)
	text(s string, at point, a anchor)
	write(w io.Writer) error
}

type svgCanvas struct {
	*svg.SVG
	content bytes.Buffer
}

func newSVG(height int) (canvas, error) {
	c := new(svgCanvas)
	c.SVG = svg.New(&c.content)
	c.Start(width, height, `font-family="sans-serif"`, fmt.Sprintf(`font-size="%d"`, fontSize))
	c.Rect(0, 0, width, height, "fill:"+paper)
	return c, nil
}

func (c *svgCanvas) line(points []point, colour string) {
	var x, y []int
	for _, p := range points {
		x, y = append(x, int(math.Round(p.x))), append(y, int(math.Round(p.y)))
	}
	c.Polyline(x, y, "fill:none;stroke-width:1.5;stroke:"+colour)
}

func (c *svgCanvas) text(s string, at point, a anchor) {
	c.Text(int(at.x), int(at.y), s, "text-anchor:"+[]string{"start", "middle", "end"}[a])
}

func (c *svgCanvas) write(w io.Writer) error {
	c.End()
	_, err := c.content.WriteTo(w)
	return err
}

type pngCanvas struct{ *gg.Context }

func newPNG(height int) (canvas, error) {
	font, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(font, &opentype.FaceOptions{Size: fontSize, DPI: 72})
	if err != nil {
		return nil, err
	}
	c := pngCanvas{gg.NewContext(width, height)}
	c.SetFontFace(face)
	c.SetLineWidth(1.5)
	c.SetHexColor(paper)
	c.Clear()
	return c, nil
}

func (c pngCanvas) line(points []point, colour string) {
	for _, p := range points {
		c.LineTo(p.x, p.y)
	}
	c.SetHexColor(colour)
	c.Stroke()
}

func (c pngCanvas) text(s string, at point, a anchor) {
	c.SetHexColor(ink)
	c.DrawStringAnchored(s, at.x, at.y, float64(a)/2, 0)
}

func (c pngCanvas) write(w io.Writer) error { return c.EncodePNG(w) }
