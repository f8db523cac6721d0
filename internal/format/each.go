package format

import (
	"fmt"
	"strings"

	"copos/internal/format/graph"
	"copos/internal/format/text"
)

// several adds advice to the error of a text that holds more than one matrix or graph.
func several(content string, options Options, graphs bool, cause error) error {
	pieces, read := text.NewPieces(graphs), 0
	for line := range strings.Lines(content + "\n\n") {
		piece, whole := pieces.Add(line)
		if !whole {
			continue
		}
		var err error
		if graphs {
			_, err = graph.ReadText(piece, options)
		} else {
			_, err = text.Read(piece, options)
		}
		if err != nil {
			break
		}
		read++
		if read == 2 && !strings.Contains(cause.Error(), "--each") {
			return fmt.Errorf("%w; --each reads an input that holds several, as this one seems to", cause)
		}
	}
	return cause
}
