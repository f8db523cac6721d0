package matrix

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"math/big"
	"strconv"
)

// AppendEntry appends entry (i, j) as an integer or as p/q in lowest terms.
func (a *Sym) AppendEntry(buf []byte, i, j int) []byte {
	if a.Sign(i, j) == 0 {
		return append(buf, '0')
	}
	if a.large != nil || !a.den.IsInt64() {
		if v := a.Num(i, j, new(big.Int)); a.den.Cmp(one) == 0 && v.IsInt64() {
			return strconv.AppendInt(buf, v.Int64(), 10)
		} else if a.den.Cmp(one) == 0 {
			return v.Append(buf, 10)
		}
		return append(buf, a.At(i, j).RatString()...)
	}
	p, q := a.small[Packed(i, j)], a.den.Int64()
	if q == 1 {
		return strconv.AppendInt(buf, p, 10)
	}
	g := q
	for v := int64(abs(p)); v != 0; {
		g, v = v, g%v
	}
	buf = strconv.AppendInt(buf, p/g, 10)
	if g != q {
		buf = strconv.AppendInt(append(buf, '/'), q/g, 10)
	}
	return buf
}

// WriteText writes a row a line, with one space between entries.
func (a *Sym) WriteText(w io.Writer) error {
	if a.start != nil {
		return a.writeSparse(w)
	}
	var line []byte
	for i := range a.n {
		line = line[:0]
		for j := range a.n {
			line = append(a.AppendEntry(line, i, j), ' ')
		}
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// Digest returns the SHA-256, in hexadecimal, of what WriteText writes.
func (a *Sym) Digest() string {
	h := sha256.New()
	_ = a.WriteText(h) // A hash never fails to write.
	return hex.EncodeToString(h.Sum(nil))
}
