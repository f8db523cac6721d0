package format

import (
	"bufio"
	"errors"
	"fmt"
	"strconv"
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
	input, err := it.read()
	if err != nil {
		return nil, errors.New(renumbered(err.Error(), it.line))
	}
	for k, note := range input.Notes {
		input.Notes[k] = renumbered(note, it.line)
	}
	return input, nil
}

func (it *Item) read() (*Input, error) {
	g, err := it.grid, it.err
	if it.sheet != nil && it.stream.Graphs {
		return readSheetGraph(*it.sheet, it.stream.Options)
	} else if it.sheet != nil {
		g, err = it.sheet.Read(it.stream.Options)
	}
	if g == nil && err == nil {
		g, it.ID = text.ReadPlain(it.text, it.stream.Options, it.stream.Graphs)
	}
	if g == nil && err == nil {
		var content string
		if content, err = source.Decode([]byte(it.text)); err != nil {
			return nil, err
		}
		switch {
		case text.IsObject(content):
			g, err = it.readObject(content)
		case it.stream.Graphs:
			return graph.ReadText(content, it.stream.Options)
		default:
			g, err = text.Read(content, it.stream.Options)
		}
	}
	if err != nil {
		return nil, err
	} else if it.stream.Graphs {
		return graph.FromGrid(g)
	}
	return g.Symmetric()
}

func (it *Item) readObject(content string) (*grid.Grid, error) {
	// Decoding would change an id.
	o, err := text.ParseObject(it.text, it.stream.Options)
	if err != nil || !utf8.ValidString(it.text) {
		o, err = text.ParseObject(content, it.stream.Options)
	}
	it.ID = o.ID
	if err != nil {
		return nil, err
	}
	return o.Only(it.stream.Options)
}

var linePlace = grid.Lazy(`"(?:[^"\\]|\\.)*"|\bline \d+`)

// renumbered moves the lines that a message names to a text that starts at the given line.
func renumbered(message string, start int) string {
	if start == 0 {
		return message
	}
	named := false
	message = linePlace().ReplaceAllStringFunc(message, func(match string) string {
		line, err := strconv.Atoi(strings.TrimPrefix(match, "line "))
		if err != nil {
			return match
		}
		named = true
		return "line " + strconv.Itoa(line+start-1)
	})
	if named {
		return message
	}
	return "line " + strconv.Itoa(start) + ": " + message
}

// several adds advice to the error of a text that holds more than one matrix or graph.
func several(content string, options Options, graphs bool, cause error) error {
	const enough, mostTried = 2, 20
	good, tried := 0, 0
	s := &Stream{Options: options, Graphs: graphs, Emit: func(it Item) bool {
		tried++
		if _, err := it.read(); err == nil {
			good++
		}
		return good < enough && tried < mostTried
	}}
	if s.lines(bufio.NewReader(strings.NewReader(content))) == nil && good >= enough && !strings.Contains(cause.Error(), "--each") {
		return fmt.Errorf("%w; --each reads an input that holds several, as this one seems to", cause)
	}
	return cause
}
