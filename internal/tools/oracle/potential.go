package oracle

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"copos/internal/propose/descent"
	"copos/internal/trusted/polynomial"
)

// A Potential is the general quartic one of some Higgs doublets: a quadratic form in the real and imaginary parts of their products.
type Potential struct {
	Doublets          int
	Fields, Couplings []string
	Text              string
}

// NewPotential returns it in the gauge in which the first doublet is (0, h), and the second has a real upper part.
func NewPotential(doublets int) Potential {
	p, parts := Potential{Doublets: doublets}, make([][4]string, doublets)
	for a := range parts {
		for k := range parts[a] {
			if parts[a][k] = "0"; a > 1 || a == 1 && k != 1 || k == 2 {
				parts[a][k] = fmt.Sprint("h", len(p.Fields)+1)
				p.Fields = append(p.Fields, parts[a][k])
			}
		}
	}
	var products, terms []string
	for _, u := range parts {
		products = append(products, fmt.Sprintf("%s^2 + %s^2 + %s^2 + %s^2", u[0], u[1], u[2], u[3]))
	}
	for a, u := range parts {
		for _, v := range parts[:a] {
			products = append(products, fmt.Sprintf("%s*%s + %s*%s + %s*%s + %s*%s", u[0], v[0], u[1], v[1], u[2], v[2], u[3], v[3]),
				fmt.Sprintf("%s*%s - %s*%s + %s*%s - %s*%s", u[0], v[1], u[1], v[0], u[2], v[3], u[3], v[2]))
		}
	}
	for k, product := range products {
		p.Text += fmt.Sprintf("K%d = %s\n", k+1, product)
		for l := range k + 1 {
			p.Couplings = append(p.Couplings, fmt.Sprintf("g%d_%d", k+1, l+1))
			terms = append(terms, fmt.Sprintf("g%d_%d*K%d*K%d", k+1, l+1, k+1, l+1))
		}
	}
	p.Text += "V = " + strings.Join(terms, " + ") + "\n"
	return p
}

// Point returns couplings with six decimals. Those of a doublet with itself are uniform up to 1, and
// the others uniform around 0, at a size for which a good part of the points is bounded below.
func (p Potential) Point(r *rand.Rand) (couplings []float64) {
	size := r.Float64() * 4 / float64(p.Doublets*p.Doublets)
	for k := range p.Doublets * p.Doublets {
		for l := range k + 1 {
			v := size * (2*r.Float64() - 1)
			if k == l && k < p.Doublets {
				v = r.Float64()
			}
			couplings = append(couplings, math.Round(v*1e6)/1e6)
		}
	}
	return couplings
}

// Row writes values as a line of CSV.
func Row(values []float64) string {
	cells := make([]string, len(values))
	for k, v := range values {
		cells[k] = strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.Join(cells, ",")
}

// OnLightCone reports, in floats, whether the potential of two doublets is bounded below. Their products fill
// the cone K1·K2 ≥ K3² + K4², so by the S-lemma it is if the form less some μ ≥ 0 times that of the cone is semidefinite.
func OnLightCone(couplings []float64) bool {
	least := func(mu float64) float64 {
		m, place := mat.NewSymDense(4, nil), 0
		for k := range 4 {
			for l := range k + 1 {
				m.SetSym(k, l, couplings[place]/float64(1+min(k-l, 1)))
				place++
			}
		}
		m.SetSym(0, 1, m.At(0, 1)-mu/2)
		m.SetSym(2, 2, m.At(2, 2)+mu)
		m.SetSym(3, 3, m.At(3, 3)+mu)
		var eigen mat.EigenSym
		eigen.Factorize(m, false)
		return eigen.Values(nil)[0]
	}
	// The least eigenvalue is concave in μ.
	low, high := 0.0, 10.0
	for range 70 {
		if third := (high - low) / 3; least(low+third) < least(high-third) {
			low += third
		} else {
			high -= third
		}
	}
	return least(low) >= 0
}

// NearBoundary returns a form whose tensor has random entries between −1 and 1, plus the multiple of (Σ x)^degree
// that puts the least value on the simplex which local searches find at the margin.
func NearBoundary(variables, degree int, margin *big.Rat, seed uint64) string {
	const starts, digits = 100, 1_000_000
	r, power, sum := rand.New(rand.NewPCG(seed, 1)), polynomial.Term(big.NewRat(1, 1), ""), polynomial.Builder{}
	for i := range variables {
		sum.Add(polynomial.Power(i, 1), big.NewInt(1), big.NewInt(1))
	}
	for linear := sum.Over(big.NewInt(1)); power.Degree() < degree; {
		power = power.Times(linear)
	}
	monomials, terms := power.Monomials(), polynomial.Builder{}
	coefficients := make([]float64, len(monomials))
	for k, m := range monomials {
		entry := r.Int64N(2*digits+1) - digits
		terms.Add(m, power.Terms[m], big.NewInt(entry))
		coefficients[k] = float64(entry*power.Terms[m].Int64()) / digits
	}
	value := func(u, g []float64) (value float64) {
		clear(g)
		total := 0.0
		for _, v := range u {
			total += v * v
		}
		for k, m := range monomials {
			term := coefficients[k]
			for _, i := range m {
				term *= u[i] * u[i] / total
			}
			for _, i := range m {
				g[i] += 2 * term / u[i]
			}
			value += term
		}
		for i, v := range u {
			g[i] -= 2 * float64(degree) * value * v / total
		}
		return value
	}
	var lows []float64
	for k := range starts + variables {
		u, last := make([]float64, variables), math.Inf(1)
		for i := range u {
			if u[i] = r.NormFloat64(); i == k {
				u[i] = 30
			}
		}
		lows = append(lows, descent.Smooth{Value: value, Done: func(v float64) (done bool) { done, last = last-v < 1e-9, v; return done }}.Minimize(u, 200))
	}
	shift := new(big.Rat).Sub(margin, big.NewRat(int64(slices.Min(lows)*digits), digits))
	return polynomial.Sum(terms.Over(big.NewInt(digits)), power.Scaled(shift)).Text(func(i int) string { return fmt.Sprint("x", i+1) })
}
