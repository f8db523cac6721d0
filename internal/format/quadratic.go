package format

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/qpfile"
	"copos/internal/format/source"
)

// ReadQuadratic reads a quadratic program.
func ReadQuadratic(data []byte, format Format) (*qpfile.File, error) {
	data, err := source.Gunzip(data, nil)
	if err != nil {
		return nil, err
	}
	if qpfile.IsAMPL(data) {
		return nil, qpfile.ErrAMPL
	}
	if walk := walker(data, Options{}); walk != nil {
		return qpfile.ReadContainer(walk)
	}
	content, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	if format == qpfile.MaxCut || format == qpfile.QUBO {
		return qpfile.ReadList(content, format)
	}
	return qpfile.ReadText(content)
}

// programs emits each line of JSON, or each program up to its End or ENDATA.
func (s *Stream) programs(r *bufio.Reader) error {
	var piece strings.Builder
	line, start, from := 1, 1, 0
	for !s.over {
		part, whole, err := readLine(r)
		atEnd := errors.Is(err, io.EOF)
		if err != nil && !atEnd {
			return err
		} else if piece.WriteString(part); piece.Len() > source.MaxFile {
			return errItemTooLarge
		} else if !whole {
			continue
		}
		all, last := strings.TrimSpace(piece.String()), strings.TrimSpace(piece.String()[from:])
		ends := atEnd || strings.EqualFold(last, "end") || strings.EqualFold(last, "endata") || from == 0 && strings.HasPrefix(all, "{") && strings.HasSuffix(all, "}")
		if line++; all != "" && ends {
			s.emit(Item{text: piece.String(), line: start})
		}
		if all == "" || ends {
			piece, start = strings.Builder{}, line
		}
		if from = piece.Len(); atEnd {
			break
		}
	}
	return nil
}

// ReadQuadratic reads the item as a program.
func (it *Item) ReadQuadratic() (*qpfile.File, error) {
	if it.err != nil {
		return nil, it.err
	}
	origin := it.stream.at(it.line).Origin
	content, err := source.DecodeAt([]byte(it.text), origin)
	if err != nil {
		return nil, err
	}
	var named struct {
		ID json.RawMessage `json:"id"`
	}
	if json.Unmarshal([]byte(it.text), &named) == nil {
		it.ID = string(named.ID)
	}
	file, err := qpfile.ReadText(content)
	if placed, ok := errors.AsType[*grid.Error](err); ok {
		placed.Line += origin.Lines
	}
	return file, origin.Locate(err)
}
