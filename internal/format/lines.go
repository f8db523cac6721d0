package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"copos/internal/format/graph"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

var errItemTooLarge = errors.New("an item is above the limit of 2 GiB")

// lines cuts a text into pieces. It refuses an item that grows too long as Read does, by its start.
func (s *Stream) lines(r *bufio.Reader) error {
	pieces := text.Pieces{Emit: s.piece}
	if s.Graphs {
		pieces.IsGraph = graph.IsWhole
	}
	// long holds the parts of a line that outgrows the buffer, apart so that none is copied as it grows.
	var long []string
	size, looked := 0, false
	for !s.over {
		part, whole, err := readLine(r)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		size += len(part)
		if pieces.Size()+size > source.MaxFile {
			return errItemTooLarge
		}
		large := pieces.Size()+size > HeadBytes
		if large && !looked && !s.Graphs {
			if err := Look(s.at(pieces.Line()))([]byte(pieces.Text() + strings.Join(long, ""))); err != nil {
				return err
			}
		}
		looked = large
		if !whole || long != nil {
			long = append(long, part)
		}
		if !whole {
			continue
		} else if long != nil {
			part = strings.Join(long, "")
		}
		pieces.Add(part)
		long, size = nil, 0
		if err != nil {
			pieces.Flush()
			break
		}
	}
	return nil
}

// readLine returns what has come of the next line, and whether that is all of it. A line
// ends in LF, in CR, or in CRs and then LF. It is returned with LF alone.
func readLine(r *bufio.Reader) (part string, whole bool, err error) {
	if _, err := r.Peek(1); err != nil {
		return "", true, err
	}
	data, _ := r.Peek(r.Buffered()) // It is buffered.
	length := bytes.IndexByte(data, '\n') + 1
	whole = length > 0
	if !whole {
		length = len(data)
	}
	carriage := bytes.IndexByte(data[:length], '\r')
	if carriage < 0 {
		part = string(data[:length])
		_, err = r.Discard(length)
		return part, whole, err
	}
	part, length = string(data[:carriage])+"\n", carriage+1
	if _, err = r.Discard(length); err != nil {
		return part, true, err
	}
	for _, rest := range []string{"\n", "\r\n"} {
		if source.Starts(r, rest) {
			_, err = r.Discard(len(rest))
			break
		}
	}
	return part, true, err
}
