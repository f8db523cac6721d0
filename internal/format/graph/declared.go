package graph

import (
	"cmp"
	"fmt"

	"copos/internal/format/grid"
)

// A declared is a graph whose file lists its vertices, each with an id and perhaps a label.
type declared struct {
	*builder
	ids, labels []string
	places      map[string]int
	// early holds the edges that came before their vertices.
	early    []earlyEdge
	edges    [][2]int32
	directed bool
}

type earlyEdge struct {
	offset int
	ends   [2]string
}

func newDeclared(b *builder) *declared { return &declared{builder: b, places: map[string]int{}} }

func (d *declared) node(offset int, id, label string) error {
	switch _, repeated := d.places[id]; {
	case id == "":
		return d.Fail(offset, "this vertex has no id")
	case repeated:
		return d.Fail(offset, "two vertices have the id "+grid.Quote(id))
	case len(d.ids) == grid.MaxOrder:
		return d.Fail(offset, tooMany)
	}
	d.places[id], d.ids, d.labels = len(d.ids), append(d.ids, id), append(d.labels, cmp.Or(label, id))
	return nil
}

var tooMany = fmt.Sprintf("there are more vertices than the limit of %d", grid.MaxOrder)

func (d *declared) edge(offset int, source, target string) {
	u, hasSource := d.places[source]
	v, hasTarget := d.places[target]
	if hasSource && hasTarget {
		d.edges = append(d.edges, [2]int32{int32(u), int32(v)})
	} else {
		d.early = append(d.early, earlyEdge{offset, [2]string{source, target}})
	}
}

// finish builds the graph. The vertices go by their labels, if those tell them apart.
func (d *declared) finish() error {
	for _, e := range d.early {
		for _, id := range e.ends {
			if _, known := d.places[id]; !known {
				return d.Fail(e.offset, "this edge needs two ends among the vertices, and no vertex has the id "+grid.Quote(id))
			}
		}
		d.edge(e.offset, e.ends[0], e.ends[1])
	}
	d.start(len(d.ids))
	for _, e := range d.edges {
		d.join(int(e[0]), int(e[1]))
	}
	distinct := map[string]bool{}
	for _, label := range d.labels {
		distinct[label] = true
	}
	d.Names = d.labels
	if len(distinct) < len(d.ids) {
		d.Names = d.ids
	}
	if d.directed {
		d.Note("the directions of the edges were ignored")
	}
	return nil
}
