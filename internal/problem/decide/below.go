package decide

import (
	"bytes"

	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// belowWork bounds the search of a matrix that lies below the given one, since no checkpoint can hold it.
const belowWork = 60_000_000_000

// A below is such a search. If its matrix is copositive, so is the given one, but a witness may mean nothing.
type below struct {
	pool.Frontier
	name   string
	blocks bytes.Buffer
}

// searchBelow returns the search of a, or nil unless it is decided. Its nodes start with the name.
func searchBelow(name string, a *matrix.Sym, turn *pool.Turn) *below {
	b := &below{Frontier: pool.Frontier{Open: []pool.Task{{Name: name, Kind: pool.Root}}, Prefix: name}, name: name}
	config := turn.Inner(belowWork)
	if turn.Log != nil {
		config.Proof = &b.blocks
	}
	if turn.Run(onOrthant{Auto, a, true}, &b.Frontier, config) != nil || !b.Decided() {
		return nil
	}
	return b
}

// adopt closes the only open node by the step that leads to the matrix, and the proof of that.
// It reports false if those are weak where that will not do.
func (b *below) adopt(turn *pool.Turn, weak bool, step func()) bool {
	if weak && turn.NeedStrict() {
		return false
	} else if weak {
		turn.Weaken()
	}
	turn.Use(b.Method)
	step()
	turn.Log.Later(b.name)
	turn.Log.Steps(b.blocks.Bytes(), b.Version())
	return true
}
