package check

import (
	"io"

	"copos/internal/trusted/matrix"
)

// VerifyWithin is Verify with another limit on memory.
func VerifyWithin(a *matrix.Sym, r io.Reader, room int) (Statement, error) {
	f, err := Open(r)
	if err != nil {
		return Statement{}, err
	}
	f.base = room
	return f.Check(a)
}
