package format

import (
	"encoding/binary"
	"fmt"
	"math"
)

// An element is the type of the numbers in a binary array.
type element struct {
	class byte // 'f', 'i' or 'u'
	size  int
	order binary.ByteOrder
}

// at returns number k of data, or a word if it is not finite.
func (e element) at(data []byte, k int) cell {
	var raw uint64
	switch data = data[k*e.size:]; e.size {
	case 1:
		raw = uint64(data[0])
	case 2:
		raw = uint64(e.order.Uint16(data))
	case 4:
		raw = uint64(e.order.Uint32(data))
	default:
		raw = e.order.Uint64(data)
	}
	switch unused := 64 - 8*e.size; {
	case e.class == 'u':
		return cell{mantissa: raw}
	case e.class == 'i':
		return integerCell(int64(raw<<unused) >> unused)
	case e.size == 8:
		return floatCell(math.Float64frombits(raw), binary64)
	case e.size == 4:
		return floatCell(float64(math.Float32frombits(uint32(raw))), binary32)
	}
	return floatCell(half(raw), binary32)
}

// half returns the value of an IEEE binary16.
func half(raw uint64) float64 {
	sign, exp, mantissa := 1-2*float64(raw>>15), int(raw>>10&31), float64(raw&1023)
	switch exp {
	case 0:
		return sign * math.Ldexp(mantissa, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+mantissa, exp-25)
}

func errNotFinite(i, j int) error {
	return fmt.Errorf("entry (%d, %d) is not a finite number", i+1, j+1)
}

// fill reads a full array of the given order.
func (g *grid) fill(order int, e element, data []byte, byColumn bool) error {
	if want := order * order * e.size; len(data) != want {
		return fmt.Errorf("an array of order %d takes %d bytes, and there are %d: the file is damaged or cut short", order, want, len(data))
	}
	cells := make([]cell, order*order)
	for k := range cells {
		if cells[k] = e.at(data, k); cells[k].isNumber() {
			continue
		} else if byColumn {
			return errNotFinite(k%order, k/order)
		}
		return errNotFinite(k/order, k%order)
	}
	g.order, g.transposed = order, byColumn
	g.reshape(cells)
	return nil
}
