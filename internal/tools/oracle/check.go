package oracle

import (
	"errors"
	"flag"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/trusted/matrix"
)

var fixSeed = sync.OnceValue(func() error {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		return errors.Join(seed.Value.Set("1"), flag.Set("rapid.nofailfile", "true"))
	}
	return nil
})

// Check runs a property on cases drawn from a fixed seed. The flags -rapid.seed
// and -rapid.checks choose others, and more.
func Check(t *testing.T, property func(t *rapid.T, seed uint64)) {
	t.Helper()
	if err := fixSeed(); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		// Two draws, since each favours small numbers.
		property(t, rapid.Uint64().Draw(t, "seed")*0x9e3779b97f4a7c15+rapid.Uint64().Draw(t, "offset"))
	})
}

// Text returns a matrix for a message.
func Text(a *matrix.Sym) string {
	var b strings.Builder
	_ = a.WriteText(&b) // A Builder never fails.
	return b.String()
}
