package enclosure

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

func holds(v Interval, x *big.Rat) bool { return v.Low.Cmp(x) <= 0 && x.Cmp(v.High) <= 0 }

func TestPi(t *testing.T) {
	digits, _ := new(big.Rat).SetString("3.14159265358979323846264338327950288419716939937510582097494459")
	if v := Pi(128); !holds(v, digits) || floor(new(big.Rat).Sub(v.High, v.Low), 128).Sign() != 0 {
		t.Errorf("got %v to %v", v.Low.FloatString(60), v.High.FloatString(60))
	}
}

// Each enclosure is narrow, near the float, and holds one with far more digits.
func TestFunctions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		x := math.Ldexp(r.Float64(), r.IntN(50)-20)
		for k, f := range []func(Interval, int) (Interval, error){Interval.Sqrt, Interval.Inverse, Interval.Cos, Interval.Sin} {
			if k > 0 {
				x = -x
			}
			coarse, _ := f(Exact(new(big.Rat).SetFloat64(x)), 70)
			fine, err := f(Exact(new(big.Rat).SetFloat64(x)), 400)
			got, _ := fine.Low.Float64()
			want := []float64{math.Sqrt(x), 1 / x, math.Cos(x), math.Sin(x)}[k]
			if err != nil || math.Abs(got-want) > 1e-9*max(1, math.Abs(want)) || !holds(coarse, fine.Low) || !holds(coarse, fine.High) || floor(new(big.Rat).Sub(fine.High, fine.Low), 390).Sign() != 0 {
				t.Fatalf("function %d at %g: got %g and %v, want %g", k, x, got, err, want)
			}
		}
	}
}

func TestTheSineOfPiHoldsZero(t *testing.T) {
	if v, err := Pi(300).Sin(300); err != nil || !holds(v, new(big.Rat)) {
		t.Errorf("got %v and %v", v, err)
	}
}

// What Below returns is below each polynomial within the enclosure, and NowhereBelow tells it from one a little higher.
func TestBelow(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for range 500 {
		free := polynomial.Signs{r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(2) == 0}
		var lows, widths []polynomial.Polynomial
		for range 4 {
			m := polynomial.Power(0, r.IntN(3)) + polynomial.Power(1, r.IntN(3)) + polynomial.Power(2, r.IntN(3))
			lows, widths = append(lows, polynomial.Term(big.NewRat(r.Int64N(9)-4, 1), m)), append(widths, polynomial.Term(big.NewRat(r.Int64N(3), 7), m))
		}
		p := Polynomial{polynomial.Sum(lows...), polynomial.Sum(append(lows, widths...)...)}
		below, x, point := p.Below(free), matrix.NewVector(3), make([]*big.Rat, 3)
		for i := range x {
			if x[i].SetInt64(r.Int64N(5)); free[i] && r.IntN(2) == 0 {
				x[i].Neg(x[i])
			}
			point[i] = new(big.Rat).SetInt(x[i])
		}
		higher := polynomial.Sum(below, polynomial.Term(big.NewRat(1, 1000), ""))
		if below.Value(x).Cmp(p.Value(point).Low) > 0 || !p.NowhereBelow(below, free) || p.NowhereBelow(higher, free) {
			t.Fatalf("%v at %v", p, x)
		}
	}
}
