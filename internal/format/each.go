package format

import (
	"bufio"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"copos/internal/format/container"
	"copos/internal/format/graph"
	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

// An Item is one matrix or graph of a stream. Reading it is left to its user, on any goroutine.
type Item struct {
	// Variable names its place in a container or a JSON object that holds several.
	Variable string
	// ID is the JSON of the "id" of its object, or empty. Read may set it.
	ID string

	stream *Stream
	// It is a text from that line on, or a grid, or a sheet, or an error.
	text  string
	line  int
	grid  *grid.Grid
	sheet *container.Sheet
	err   error
	// scan, unless nil, is the table whose row the text is.
	scan *scan
}

// Failed returns an item that stands for an error.
func Failed(err error) Item { return Item{err: err} }

// Bytes estimates the memory that the item takes.
func (it *Item) Bytes() int {
	const cellBytes = 16
	if it.sheet != nil {
		return HeadBytes
	} else if it.grid != nil {
		return cellBytes * it.grid.Order * it.grid.Order
	}
	return len(it.text)
}

// Read reads the item. Its messages count the lines of the whole stream.
func (it *Item) Read() (*Input, error) {
	if it.stream == nil {
		return nil, it.err
	}
	options := it.stream.at(it.line)
	input, err := it.read(options)
	if it.line > 0 {
		err = options.Origin.Locate(err)
	}
	return input, err
}

func (it *Item) read(options Options) (*Input, error) {
	g, err := it.grid, it.err
	if it.scan != nil {
		return it.scan.read(it, options)
	} else if it.sheet != nil && it.stream.Graphs {
		return readSheetGraph(*it.sheet, options)
	} else if it.sheet != nil {
		g, err = it.sheet.Read(options)
	}
	if g == nil && err == nil {
		g, it.ID = text.ReadPlain(it.text, options, it.stream.Graphs)
	}
	if g == nil && err == nil {
		var content string
		if content, err = source.DecodeAt([]byte(it.text), options.Origin); err != nil {
			return nil, err
		}
		switch {
		case text.IsObject(content):
			g, err = it.readObject(content, options)
		case it.stream.Graphs:
			return graph.ReadText(content, options)
		default:
			return readText(content, options)
		}
	}
	if err != nil {
		return nil, err
	} else if it.stream.Graphs {
		return graph.FromGrid(g)
	}
	return symmetric(g, nil)
}

func (it *Item) readObject(content string, options Options) (*grid.Grid, error) {
	// Decoding would change an id.
	o, err := text.ParseObject(it.text, options)
	if err != nil || !utf8.ValidString(it.text) {
		o, err = text.ParseObject(content, options)
	}
	it.ID = o.ID
	if err != nil {
		return nil, err
	}
	return o.Only()
}

// several adds advice to the error of a text that holds more than one matrix or graph.
func several(content string, options Options, graphs bool, cause error) error {
	const enough, mostTried = 2, 20
	good, tried := 0, 0
	s := &Stream{Options: options, Graphs: graphs, Emit: func(it Item) bool {
		tried++
		if input, err := it.Read(); err == nil && input.Real == nil {
			good++
		}
		return good < enough && tried < mostTried
	}}
	if s.lines(bufio.NewReader(strings.NewReader(content))) == nil && good >= enough && !errors.Is(cause, grid.ErrSeveral) {
		return fmt.Errorf("%w; --each reads an input that holds several, as this one seems to", cause)
	}
	return cause
}
