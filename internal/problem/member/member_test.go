package member

import (
	"bytes"
	"context"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/family"
	"copos/internal/propose/rational"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

var (
	first  = rational.FromRows([][]int64{{2}, {2, 2}, {2, -3, 6}})
	second = rational.FromRows([][]int64{{1}, {5, 1}, {-2, -2, 4}})
)

// ask tests membership, and fails unless the certificate and the decomposition hold.
func ask(t rapid.TB, a *matrix.Sym, options Options) Result {
	t.Helper()
	r, err := Test(context.Background(), a, options)
	if err != nil {
		t.Fatal(err)
	}
	if r.Certificate == nil && r.Verdict != Member {
		return r
	}
	var text bytes.Buffer
	if err := r.Certificate.Write(&text, nil); err != nil {
		t.Fatal(err)
	}
	if _, err := check.Verify(a, &text); err != nil {
		t.Fatalf("%s: %v\n%s", options.Cone, err, oracle.Text(a))
	}
	if r.Verdict == Member && a.Order() < 30 {
		s, n := r.Decomposition()
		if class, _ := s.Definiteness(); class == matrix.Indefinite || !n.Nonnegative() || a.Minus(s).Digest() != n.Digest() {
			t.Fatalf("%s: the decomposition is wrong for\n%s", options.Cone, oracle.Text(a))
		}
	}
	return r
}

func TestThePapersExamples(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		a     *matrix.Sym
		cone  Cone
		want  Verdict
		alpha float64
	}{
		{first, H, Member, nan}, {first, G, NotMember, -0.18069194}, {first, Fpm, Member, 0.08255096}, {first, SPN, Member, nan},
		{second, H, NotMember, nan}, {second, G, NotMember, -0.5}, {second, Fpm, NotMember, -0.33770872}, {second, SPN, Member, nan},
		{family.Horn(5), H, NotMember, nan}, {family.Horn(5), SPN, NotMember, nan},
		{family.Horn(5), G, NotIdentified, nan}, {family.Horn(5), Fpm, NotIdentified, nan},
		{rational.FromRows([][]int64{{1}, {-1, 1}}), L, NotIdentified, nan}, {rational.FromRows([][]int64{{1}, {2, 1}}), L, Member, nan},
	} {
		r := ask(t, c.a, Options{Cone: c.cone, ForceLP: true})
		if r.Verdict != c.want {
			t.Errorf("%s: got %s, want %s for\n%s", c.cone, r.Verdict, c.want, oracle.Text(c.a))
		}
		if c.cone != G && c.cone != Fpm {
			continue
		}
		if got, _ := r.Alpha.Float64(); math.Abs(got-c.alpha) > 1e-8 || math.IsNaN(c.alpha) && got >= 0 {
			t.Errorf("%s: α* = %.9f, want %.8f", c.cone, got, c.alpha)
		}
	}
}

func TestMembersAreCopositive(t *testing.T) {
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		a := oracle.Matrix(seed, 5)
		copositive := oracle.Claim(a) != check.NotCopositive
		// The answers for CP have terms or trees, which package cp tests.
		for _, name := range slices.DeleteFunc(Cones(), func(name string) bool { return Cone(name) == CP }) {
			verdict := ask(t, a, Options{Cone: Cone(name)}).Verdict
			// Up to order 4, S⁺+N is the copositive cone.
			if verdict == Member && !copositive || Cone(name) == SPN && (!copositive && verdict != NotMember || copositive && a.Order() <= 4 && verdict == NotMember) {
				t.Fatalf("%s: %s for\n%s", name, verdict, oracle.Text(a))
			}
		}
	})
}

func TestSPNOnTheBoundary(t *testing.T) {
	cases := []*matrix.Sym{family.Horn(6), family.Scramble(second, 1), second.Affine(big.NewRat(1, 7), new(big.Rat))}
	for seed := range uint64(8) {
		a, _ := family.PlantedZero(4+3*int(seed), 2+int(seed), seed)
		cases = append(cases, a)
	}
	for k, a := range cases {
		if got := ask(t, a, Options{Cone: SPN}).Verdict; got != Member {
			t.Errorf("case %d: %s", k, got)
		}
	}
	if got := ask(t, family.HoffmanPereira(7), Options{Cone: SPN}).Verdict; got != NotMember {
		t.Errorf("Hoffman–Pereira: %s", got)
	}
}

func TestSplittingIdentifiesThePapersRandomMatrices(t *testing.T) {
	for seed := range uint64(20) {
		if r := ask(t, family.RandomSPN(10+3*int(seed), seed), Options{Cone: Fpm}); r.Verdict != Member || r.Alpha != nil {
			t.Errorf("seed %d: %s, with α* = %v", seed, r.Verdict, r.Alpha)
		}
	}
}

func TestRatesOfTableTwo(t *testing.T) {
	const samples = 200
	for cone, rate := range map[Cone]float64{H: 0.791, G: 0.247, Fp: 0.856, Fpm: 1} {
		members := 0.0
		for seed := range uint64(samples) {
			if ask(t, family.RandomSPN(10, seed), Options{Cone: cone}).Verdict == Member {
				members++
			}
		}
		if math.Abs(members/samples-rate) > 3*math.Sqrt(rate*(1-rate)/samples) {
			t.Errorf("%s: %v of %d, and the paper has a rate of %v", cone, members, samples, rate)
		}
	}
}

func TestSPNOnIllConditionedMatrices(t *testing.T) {
	cases := []*matrix.Sym{rational.FromRows([][]int64{{55697}, {-50505, 45797}, {66551, -60346, 79525}})}
	for seed := range uint64(54) {
		cases = append(cases, family.Skewed(3+int(seed%6), []int64{30, 300, 30_000}[seed/6%3], seed))
	}
	for _, a := range cases {
		if r := ask(t, a, Options{Cone: SPN}); r.Verdict != Member {
			t.Errorf("%s for\n%s", r.Verdict, oracle.Text(a))
		}
	}
}

func TestInteriorPointsTellBothSidesOfTheBoundary(t *testing.T) {
	hair := rational.PowerOfTwo(-90)
	for want, a := range map[Verdict]*matrix.Sym{Member: rational.Shift(second, hair), NotMember: rational.Shift(second, new(big.Rat).Neg(hair))} {
		if r, _ := byInteriorPoints(t.Context(), a); r.Verdict != want {
			t.Errorf("got %q, want %s", r.Verdict, want)
		}
	}
}
