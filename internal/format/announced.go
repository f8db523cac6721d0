package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"copos/internal/format/container"
	"copos/internal/format/grid"
	"copos/internal/format/source"
)

// HeadBytes is how much of a file Announced needs.
const HeadBytes = 1 << 20

var (
	// sizeLines match the headers of Matrix Market, DIMACS and coposit.
	sizeLines = grid.Lazy(`^\s*(?:%+(?i:matrixmarket).*\n(?:\s*%.*\n)*\s*(\d+)\s|(?:\s*c.*\n)*\s*p +\w+ +(\d+)\s|(\d+)#)`)
	firstRows = grid.Lazy(`^(?:\s*[#%].*\n)*\s*(?:\[\s*\[([^\[\]]*)\]\s*,?\s*\[([^\[\]]*)\]|(.*)\n(.*)\n)`)
)

// Announced returns the order that the start of a file shows, by its header or by two rows of plain numbers, or 0.
func Announced(head []byte, graphs bool) (order int) {
	r, err := source.Unpacked(bufio.NewReader(bytes.NewReader(head)))
	if err != nil {
		return 0
	}
	head, _ = io.ReadAll(io.LimitReader(r, HeadBytes)) // It is cut short.
	if bytes.HasPrefix(head, []byte(container.NPYMagic)) {
		_ = container.WalkNPY(bufio.NewReader(bytes.NewReader(head)), func(a container.Array) error { // It ends at the header.
			if a.Rows == a.Columns {
				order = a.Rows
			}
			return errors.ErrUnsupported
		})
		return order
	}
	content, _ := source.Decode(head) // What is no text shows no order.
	if m := sizeLines().FindStringSubmatch(content); m != nil {
		order, _ = strconv.Atoi(m[1] + m[2] + m[3]) // They are digits.
		return order
	}
	m := firstRows().FindStringSubmatch(content)
	if m == nil || graphs {
		return 0
	}
	cells := func(row string) int {
		if strings.Trim(row, "0123456789+-./eE \t\n,\"") != "" || strings.HasPrefix(row, ",") {
			return 0
		}
		return len(strings.Fields(strings.ReplaceAll(row, ",", " ")))
	}
	if order = cells(m[1] + m[3]); order != cells(m[2]+m[4]) || order < 3 {
		return 0
	}
	return order
}
