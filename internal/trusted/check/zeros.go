package check

import (
	"encoding/binary"
	"math"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A census is the list of the claim zeros, by the supports that no step has reached yet.
type census struct {
	of      *derived
	waiting map[string]bool
}

func supportKey(index []int) string {
	var key []byte
	for _, i := range slices.Sorted(slices.Values(index)) {
		key = binary.AppendUvarint(key, uint64(i))
	}
	return string(key)
}

// zeros reads the list, and checks the tree that shows it complete.
func (c *checker) zeros() (zeros []matrix.Term) {
	root := orthantRoot(c.a)
	c.census = &census{root.of, map[string]bool{}}
	c.endLine()
	c.expect("zeros")
	for count := c.bounded(c.word(), 0, math.MaxInt32, "the number of zeros"); count > 0 && c.err == nil; count-- {
		c.endLine()
		z, longest := c.entries(c.a.Order())
		key := supportKey(z.Index)
		c.require(len(z.Index) > 0 && len(z.Values.Support()) == len(z.Index), "a zero has no entry, or one that is not positive")
		c.require(!c.census.waiting[key], "two zeros have one support")
		if c.take(nodeBytes + len(z.Index)*(2*integerBytes+longest/8)); c.err == nil {
			c.require(isZero(c.a, z), "a listed vector z has z'Az other than 0, or a negative entry in Az")
		}
		zeros, c.census.waiting[key] = append(zeros, z), true
	}
	c.walk(root, tableau.Strict)
	c.require(len(c.census.waiting) == 0, "no step reaches one of the listed zeros, so it may not be minimal")
	return zeros
}

// isZero reports whether Az is zero on the support of z, and nowhere negative.
func isZero(a *matrix.Sym, z matrix.Term) bool {
	for i := range a.Order() {
		_, inside := slices.BinarySearch(z.Index, i)
		if sign := a.RowDot(i, z.Index, z.Values).Sign(); sign < 0 || sign > 0 && inside {
			return false
		}
	}
	return true
}

// lists reports whether a node of that matrix may have the step zero.
func (c *checker) lists(of *derived) bool { return c.census != nil && c.census.of == of }

// reach takes a support off the list.
func (c *checker) reach(listing bool, support []int) bool {
	key := supportKey(support)
	if c.require(listing, "only the matrix of the claim zeros has this step") && c.require(c.census.waiting[key], "no listed zero has this support") {
		delete(c.census.waiting, key)
	}
	return c.err == nil
}
