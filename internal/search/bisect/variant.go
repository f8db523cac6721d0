// Package bisect is the paper's Algorithms 1 and 2: it bisects the standard
// simplex until VᵀAV lies in a subcone of S⁺+N on every piece, or a vertex is
// negative. explore.go walks the tree, simplex.go chooses the edges, and
// identify.go holds the tests.
package bisect

import "copos/internal/propose/subcone"

type test int

const (
	testN test = iota
	testH
	testLP
	testSPN
)

// A Variant is one of the paper's seven algorithms.
type Variant struct {
	Name    string
	test    test
	program subcone.Program
	// hatted says that this is Algorithm 2.
	hatted bool
}

// Variants lists the algorithms by name.
var Variants = []Variant{
	{Name: "1.1", test: testN},
	{Name: "1.2", test: testH},
	{Name: "1.3", test: testLP, program: subcone.Fp},
	{Name: "1.4", test: testSPN},
	{Name: "2.1", test: testLP, program: subcone.G, hatted: true},
	{Name: "2.2", test: testLP, program: subcone.Fp, hatted: true},
	{Name: "2.3", test: testLP, program: subcone.Fpm, hatted: true},
}

// Check reports whether the variant can run here, at order n.
func (v Variant) Check(n int) error {
	if v.test != testLP {
		return nil
	}
	return v.program.Check(n)
}
