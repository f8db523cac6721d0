// Package squares proposes weighted squares that add up to a homogeneous polynomial: Σ x^S·bᵀGb with each G semidefinite.
//
// basis.go finds the monomials b that can take part, face.go narrows them to what the known zeros allow,
// split.go looks for the matrices by the method of Douglas and Rachford, and round.go makes those exact.
package squares

import (
	"math"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// mostSquares limits the monomials on the diagonals, and mostEntries the lower triangles.
const mostSquares, mostEntries = 200_000, 6_000_000

// A member of a basis is a monomial. Its weight makes the identity stand for a power of Σ x_i or of Σ x_i².
type member struct {
	half   polynomial.Monomial
	weight float64
	// key adds up over factors, and its square in the polynomial's own units is 2^size times that in the landscape's.
	key  uint64
	size float64
}

// A block has the monomials whose squares share a factor x^S.
type block struct {
	factor  polynomial.Monomial
	key     uint64
	members []member
	// places holds for each entry of the lower triangle the number of its monomial.
	places []int32
	// narrow is nil unless zeros have narrowed the basis.
	narrow *face
	// z is the iterate, x its nearest point that adds up to the polynomial, and y the nearest to 2x − z in the cone.
	z, x, y dense.Mat
	rank    int
}

// A Program is the search for the squares of one form.
type Program struct {
	// Work counts the nanoseconds so far, roughly.
	Work int

	form   polynomial.Form
	land   *descent.Landscape
	blocks []*block
	// For each monomial, target is its coefficient, and norm the sum of the squares of the weights of its entries.
	target, norm, rest []float64
	// scale is what the landscape has been multiplied by.
	scale float64
	// gap is the distance between the latest x and y, and lastGap that of the step before.
	gap, lastGap float64
	// numbers holds that of each term of the landscape.
	numbers        []int32
	steps, nextTry int
	eigen          dense.Eigen
	a, v           dense.Mat
}

// New returns the program of a form, or nil if it is too large or plainly has no solution.
func New(f polynomial.Form, land *descent.Landscape) *Program {
	p := &Program{form: f, land: land}
	random, keys := rand.New(rand.NewPCG(1, 1)), make([]uint64, len(f.Free))
	for i := range keys {
		keys[i] = random.Uint64()
	}
	key := func(m polynomial.Monomial) (sum uint64) {
		for _, i := range m {
			sum += keys[i]
		}
		return sum
	}
	if !p.enumerate(key) {
		return nil
	}
	coefficients := make(map[uint64]float64, len(land.Monomials))
	for k, m := range land.Monomials {
		coefficients[key(m)] = land.Coefficients[k]
	}
	numbers := p.number()
	for p.prune(numbers, coefficients) {
		numbers = p.number()
	}
	p.target, p.rest = make([]float64, len(numbers)), make([]float64, len(numbers))
	for k, m := range land.Monomials {
		number, found := numbers[key(m)]
		if !found {
			return nil
		}
		p.target[number], p.numbers = land.Coefficients[k], append(p.numbers, number)
	}
	p.normalize()
	return p
}

// enumerate makes a member of each monomial that cannot be negative, and whose exponents are within those of the form.
func (p *Program) enumerate(key func(polynomial.Monomial) uint64) bool {
	n, degree := len(p.form.Free), p.land.Degree
	most := make([]int, n)
	for _, m := range p.land.Monomials {
		for i, exponent := range m.Powers {
			most[i] = max(most[i], exponent)
		}
	}
	blocks, count, entries := map[polynomial.Monomial]*block{}, 0, 0
	var extend func(first, left int, factor polynomial.Monomial, m member)
	extend = func(first, left int, factor polynomial.Monomial, m member) {
		if count++; left == 0 {
			if blocks[factor] == nil {
				blocks[factor] = &block{factor: factor, key: key(factor)}
				p.blocks = append(p.blocks, blocks[factor])
			}
			m.key = key(m.half)
			blocks[factor].members = append(blocks[factor].members, m)
			entries += len(blocks[factor].members)
		}
		for i := first; i < n && count < 2*mostSquares && entries < mostEntries; i++ {
			for e := 1; e <= min(left, most[i]); e++ {
				orders := math.Gamma(float64(e + 1))
				if p.form.Free[i] && e%2 == 1 {
					continue
				} else if p.form.Free[i] {
					orders = math.Gamma(float64(e/2 + 1))
				}
				next := member{half: m.half + polynomial.Power(i, e/2), weight: m.weight / math.Sqrt(orders), size: m.size + float64(e)*p.land.Units[i]}
				extend(i+1, left-e, factor+polynomial.Power(i, e%2), next)
			}
		}
	}
	extend(0, degree, "", member{weight: 1})
	p.Work += 200 * count
	return count < 2*mostSquares && entries < mostEntries
}

// number gives each entry the number of its monomial, and returns those by their keys.
func (p *Program) number() map[uint64]int32 {
	numbers := map[uint64]int32{}
	p.norm = p.norm[:0]
	for _, b := range p.blocks {
		b.places = slices.Grow(b.places[:0], matrix.Packed(len(b.members), 0))
		for i, left := range b.members {
			for j, right := range b.members[:i+1] {
				key := b.key + left.key + right.key
				number, found := numbers[key]
				if !found {
					number = int32(len(numbers))
					numbers[key], p.norm = number, append(p.norm, 0)
				}
				w := left.weight * right.weight
				p.norm[number] += w * w * float64(1+min(i-j, 1))
				b.places = append(b.places, number)
			}
		}
		p.Work += 30 * len(b.places)
	}
	return numbers
}

// prune removes the members whose square is no term, and comes from no other entry. It reports whether there were any.
func (p *Program) prune(numbers map[uint64]int32, coefficients map[uint64]float64) (pruned bool) {
	uses := make([]int32, len(numbers))
	for _, b := range p.blocks {
		for _, number := range b.places {
			uses[number]++
		}
	}
	for _, b := range p.blocks {
		before := len(b.members)
		b.members = slices.DeleteFunc(b.members, func(m member) bool {
			key := b.key + 2*m.key
			return uses[numbers[key]] == 1 && coefficients[key] <= 0
		})
		pruned = pruned || len(b.members) < before
	}
	p.blocks = slices.DeleteFunc(p.blocks, func(b *block) bool { return len(b.members) == 0 })
	return pruned
}

// normalize scales the target, so that its shortest matrices have about the length of the identity.
func (p *Program) normalize() {
	length, order := 0.0, 0
	for number, c := range p.target {
		length += c * c / p.norm[number]
	}
	for _, b := range p.blocks {
		order += len(b.members)
		b.z.Reset(len(b.members), len(b.members))
	}
	p.scale = math.Sqrt(float64(order) / length)
	dense.Scale(p.scale, p.target)
}
