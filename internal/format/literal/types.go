package literal

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

// An element is a type of the entries of an array.
type element struct {
	// holds reports whether v keeps its value, up to the worth of its last digit. Nil holds all.
	holds func(v, lastPlace *big.Rat) bool
	// narrow says that arithmetic in the type overflows early.
	narrow bool
}

var (
	integerType = grid.Lazy(`^(u?)(?:int|long)(8|16|32|64|128|_|p)?$|^[<>|=]?(?:(u)|i)([1248])$`)
	// wideType matches those in which an entry is as exact as in a double.
	wideType = grid.Lazy(`^(?:float(?:64|128|_)?|double|longdouble|complex(?:128)?|object|o|[<>=]?f8|d|bigfloat|any|num|real|number|rational(?:\{\w+\})?|qq|rr|rdf|sr)$`)
)

// elementType returns the type of a name in NumPy, PyTorch, Julia or Sage, or nil.
func elementType(name string) *element {
	if inner, found := strings.CutPrefix(name, "{"); found {
		name, _, _ = strings.Cut(strings.TrimSuffix(inner, "}"), ",")
	}
	name = strings.ToLower(name[strings.LastIndexByte(name, '.')+1:])
	switch m := integerType().FindStringSubmatch(name); {
	case wideType().MatchString(name):
		return &element{}
	case name == "zz" || name == "bigint" || name == "integer":
		return &element{holds: func(v, _ *big.Rat) bool { return v.IsInt() }}
	case name == "bool" || name == "bool_":
		return integers(1, true)
	case name == "float32" || name == "single" || name == "f" || strings.TrimLeft(name, "<>=") == "f4":
		return &element{holds: fitsFloat32}
	case name == "float16" || name == "half":
		return &element{holds: fitsFloat16, narrow: true}
	case m != nil && m[4] != "":
		return integers(8*int(m[4][0]-'0'), m[3] != "")
	case m != nil:
		size, _ := strconv.Atoi(m[2]) // A type without a size has 64 bits.
		return integers(cmp.Or(size, 64), m[1] != "")
	}
	return nil
}

func integers(size int, unsigned bool) *element {
	return &element{narrow: unsigned || size < 32, holds: func(v, _ *big.Rat) bool {
		if unsigned {
			return v.IsInt() && v.Sign() >= 0 && v.Num().BitLen() <= size
		} else if v.Sign() < 0 {
			return v.IsInt() && new(big.Int).Not(v.Num()).BitLen() < size
		}
		return v.IsInt() && v.Num().BitLen() < size
	}}
}

func fitsFloat32(v, _ *big.Rat) bool {
	f, _ := v.Float32()
	return v.Sign() == 0 || f != 0 && !math.IsInf(float64(f), 0)
}

func fitsFloat16(v, lastPlace *big.Rat) bool {
	const significantBits, largest, smallest = 11, 65504, 0x1p-14
	rounded := new(big.Float).SetPrec(significantBits).SetRat(v)
	size, _ := rounded.Float64()
	change, _ := rounded.Rat(nil)
	change.Abs(change.Sub(change, v))
	return v.Sign() == 0 || math.Abs(size) <= largest && math.Abs(size) >= smallest && change.Add(change, change).Cmp(lastPlace) <= 0
}
