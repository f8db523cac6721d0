package format

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"unicode"

	"copos/internal/format/container"
	"copos/internal/format/grid"
	"copos/internal/format/source"
)

// ReadVector reads one row or one column of numbers: a .npy file, or text with or without brackets and commas.
func ReadVector(data []byte) (vector []*big.Rat, err error) {
	data, err = source.Gunzip(data, nil)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte(container.NPYMagic)) {
		return container.ReadNPYVector(data)
	}
	if walker(data, Options{}) != nil {
		return nil, errors.New("a vector is read from text or .npy only: save it with numpy.save, or with writematrix")
	}
	content, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	var widths []int
	for k, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(line, "#")
		for row := range strings.SplitSeq(strings.ReplaceAll(line, "]", ";"), ";") {
			if strings.Contains(strings.Join(strings.Fields(row), ""), ",,") {
				return nil, fmt.Errorf("line %d: an entry is empty", k+1)
			}
			words := strings.FieldsFunc(row, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(",[](){}\"'", c) })
			for _, word := range words {
				v, err := grid.ParseNumber(word)
				if err != nil {
					return nil, fmt.Errorf("line %d: %w", k+1, err)
				}
				vector = append(vector, v)
			}
			if len(words) > 0 {
				widths = append(widths, len(words))
			}
		}
	}
	// NumPy prints a long vector on several lines, within one pair of brackets.
	wrapped := strings.Count(content, "[") == 1 && !strings.Contains(content, ";")
	switch {
	case len(vector) == 0:
		return nil, errors.New("there are no numbers")
	case len(widths) > 1 && len(vector) > len(widths) && !wrapped:
		return nil, fmt.Errorf("expected one row or one column, and found %d numbers in %d rows", len(vector), len(widths))
	}
	return vector, nil
}
