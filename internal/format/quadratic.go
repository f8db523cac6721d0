package format

import (
	"copos/internal/format/qpfile"
	"copos/internal/format/source"
)

// ReadQuadratic reads a quadratic program.
func ReadQuadratic(data []byte) (*qpfile.File, error) {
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
	return qpfile.ReadText(content)
}
