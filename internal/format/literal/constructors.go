package literal

import (
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// modules are the prefixes that Python's functions may have.
var modules = []string{"np.", "numpy.", "jnp.", "jax.numpy.", "torch.", "sp.", "sym.", "sympy.", "scipy.", "fractions.", "decimal."}

// constructors returns what a function's name means, in each dialect that has it.
func constructors(function string) []constructor {
	bare := function
	for _, module := range modules {
		bare = strings.TrimPrefix(bare, module)
	}
	inPython := pythonConstructor(function, bare)
	if bare != function {
		return inPython
	}
	return slices.Concat(inPython, rConstructor(function), otherConstructor(function))
}

func pythonConstructor(function, bare string) []constructor {
	const both = python | sage
	numpy := constructor{python, "object dtype * data shape copy order device requires_grad", numpyArray}
	switch bare {
	case "array", "asarray", "asanyarray", "Array", "tensor", "Tensor", "mat", "asmatrix":
		return []constructor{numpy}
	case "matrix":
		if bare != function {
			return []constructor{numpy}
		}
		return []constructor{{sage, "... dtype sparse", symbolicMatrix}}
	case "Matrix", "ImmutableMatrix", "MutableMatrix", "DenseMatrix", "ImmutableDenseMatrix", "MutableDenseMatrix":
		if bare != function {
			return []constructor{{python, "...", symbolicMatrix}}
		}
		return []constructor{{sage, "... sparse", symbolicMatrix}}
	case "reshape", ".reshape":
		return []constructor{{both, "object ... order", numpyReshape}}
	case "transpose", ".transpose":
		return []constructor{{both, "object", transposeCall}}
	case ".astype":
		return []constructor{{both, "object dtype", numpyArray}}
	case "Fraction", "Rational":
		return []constructor{{both | display, "p q", fraction}}
	case "Decimal", "S":
		return []constructor{{both, "p", fraction}}
	}
	if bare != function && elementType(bare) != nil {
		return []constructor{{both, "object", typedNumber}}
	}
	return nil
}

func rConstructor(function string) []constructor {
	switch function {
	case "c":
		return []constructor{{rLanguage, "...", combine}}
	case "rbind", "cbind":
		return []constructor{{rLanguage, "...", bind}}
	case "matrix":
		return []constructor{{rLanguage, "data nrow ncol byrow * dimnames", rMatrix}}
	case "Matrix":
		return []constructor{{rLanguage, "data nrow ncol byrow * dimnames sparse", rMatrix}}
	case "array":
		return []constructor{{rLanguage, "data dim * dimnames", rArray}}
	case "structure":
		return []constructor{{rLanguage, "data * dim .Dim dimnames .Dimnames names .Names", rArray}}
	case "t":
		return []constructor{{rLanguage, "object", rTranspose}}
	case "as.matrix":
		return []constructor{{rLanguage, "data", rMatrix}}
	}
	return nil
}

func otherConstructor(function string) []constructor {
	switch function {
	case "sparse":
		return []constructor{{matlab | julia, "object j v m n", sparseCall}}
	case "sym", "full", "double", "Matrix", "Array":
		return []constructor{{matlab | julia, "object", func(p *parser, c call) value { return p.matrix(c, "object").value() }}}
	case "transpose":
		return []constructor{{matlab | julia, "object", transposeCall}}
	case "reshape":
		return []constructor{{matlab | julia, "object ...", columnReshape}}
	case "Symmetric":
		return []constructor{{julia, "object triangle", symmetric}}
	}
	return nil
}

func numpyArray(p *parser, c call) value {
	if data, given := c.named["data"]; given {
		c.named["object"] = data
	}
	a := p.matrix(c, "object")
	if dtype, given := c.named["dtype"]; given {
		p.cast(a, strings.Trim(dtype.word, `"'`), dtype.offset)
	}
	if shape, given := c.named["shape"]; given {
		want := []int{len(a.rows) / a.matrixHeight(), a.matrixHeight(), len(a.rows[0])}
		if a.rank > 3 || !slices.Equal(p.sizes(shape), want[3-a.rank:]) {
			return p.fail(shape.offset, "the size that is given here is not that of the entries")
		}
	}
	return a.value()
}

// symbolicMatrix is the constructor of Sage, SymPy and Maxima: [ring] [rows [columns]] entries.
func symbolicMatrix(p *parser, c call) value {
	arguments := c.unnamed
	ring := value{word: "object"}
	if last := len(arguments) - 1; last > 0 && arguments[0].word != "" {
		ring, arguments = arguments[0], arguments[1:]
	} else if last > 0 && arguments[last].word != "" {
		ring, arguments = arguments[last], arguments[:last]
	}
	first := slices.IndexFunc(arguments, func(v value) bool { return v.array != nil })
	if first < 0 || first > 2 || first > 0 && first < len(arguments)-1 {
		return p.beside(c.name.offset)
	}
	a := arguments[first].array
	if first < len(arguments)-1 {
		a = p.stack(arguments)
	}
	a.list = false
	p.cast(a, strings.Trim(ring.word, `"'`), ring.offset)
	sizes := append(p.sizes(arguments[:first]...), -1)
	if first == 0 || p.err != nil {
		return a.value()
	}
	if a.rank == 2 && len(a.rows) != sizes[0] {
		return p.fail(arguments[0].offset, "the size that is given here is not that of the entries")
	}
	return p.reshape(a, sizes[0], sizes[1], false, arguments[0].offset)
}

func numpyReshape(p *parser, c call) value {
	sizes := p.sizes(c.unnamed...)
	if len(sizes) != 2 {
		return p.beside(c.name.offset)
	}
	return p.reshape(p.matrix(c, "object"), sizes[0], sizes[1], false, c.name.offset)
}

func columnReshape(p *parser, c call) value {
	sizes := p.sizes(c.unnamed...)
	if len(sizes) != 2 || slices.Min(sizes) < 1 {
		return p.beside(c.name.offset)
	}
	return p.reshape(p.matrix(c, "object"), sizes[0], sizes[1], true, c.name.offset)
}

func transposeCall(p *parser, c call) value { return p.transpose(p.matrix(c, "object"), c.name.offset) }

// rTranspose makes a row of a vector.
func rTranspose(p *parser, c call) value {
	a := p.matrix(c, "object")
	if a.rank == 1 {
		a.rank = 2
		return a.value()
	}
	return p.transpose(a, c.name.offset)
}

// numberArgument returns an argument that is a number, or a string that spells one.
func (p *parser) numberArgument(c call, parameter string) value {
	v, given := c.named[parameter]
	if v.word != "" {
		return p.unquote(v)
	} else if !given || v.array != nil {
		return p.unexpected(c.name.offset)
	}
	return v
}

func fraction(p *parser, c call) value {
	v := p.numberArgument(c, "p")
	if _, given := c.named["q"]; given {
		v = p.divide(v, p.numberArgument(c, "q"), c.name)
	}
	v.offset = c.name.offset
	return v
}

func typedNumber(p *parser, c call) value {
	a := p.matrix(c, "object")
	p.cast(a, c.name.text, c.name.offset)
	if c.named["object"].array != nil {
		return a.value()
	}
	return value{cell: a.rows[0][0], offset: c.name.offset}
}

// combine is R's c.
func combine(p *parser, c call) value {
	var cells []grid.Cell
	for _, v := range c.unnamed {
		switch {
		case v.isNumber():
			cells = append(cells, v.cell)
		case v.array != nil && v.array.rank == 1:
			p.multiplyOut(v.array)
			if cells == nil {
				cells = v.array.rows[0]
			} else {
				cells = append(cells, v.array.rows[0]...)
			}
		default:
			return p.stop(p.NotNumber(grid.WordAt(v.offset, entryLength(p.text[v.offset:]))))
		}
	}
	if len(cells) == 0 {
		return p.fail(c.name.offset, "these brackets are empty")
	}
	return (&array{rows: [][]grid.Cell{cells}, rank: 1, offset: c.name.offset}).value()
}

// stack returns the matrix whose rows are the values.
func (p *parser) stack(values []value) *array {
	a := &array{rank: 2, offset: values[0].offset}
	for _, v := range values {
		row := []grid.Cell{v.cell}
		if v.array != nil && v.array.rank == 1 {
			p.multiplyOut(v.array)
			row = v.array.rows[0]
		} else if !v.isNumber() {
			p.beside(v.offset)
		}
		a.rows = append(a.rows, row)
	}
	return a
}

func bind(p *parser, c call) value {
	if len(c.unnamed) == 0 {
		return p.fail(c.name.offset, "these brackets are empty")
	}
	a := p.stack(c.unnamed)
	if !a.rectangular() {
		return p.fail(c.name.offset, "these vectors differ in length, and R would repeat the short ones: write them all out")
	}
	if c.name.text == "cbind" {
		return p.transpose(a, c.name.offset)
	}
	return a.value()
}

func rMatrix(p *parser, c call) value {
	a := p.matrix(c, "data")
	height, width := p.size(c, "nrow"), p.size(c, "ncol")
	byRow := p.choice(c, "byrow", "FALSE", "TRUE", "F", "T")%2 == 1
	if a.rank == 2 && c.name.text != "matrix" && height == -1 && width == -1 {
		return a.value()
	} else if a.rank == 2 && a.rectangular() {
		a.rows, a.rank = [][]grid.Cell{slices.Concat(transposed(a.rows)...)}, 1
	}
	if height == -1 && width == -1 {
		width = 1
	}
	return p.reshape(a, height, width, !byRow, c.name.offset)
}

func rArray(p *parser, c call) value {
	a := p.matrix(c, "data")
	dim, given := c.named["dim"]
	if !given {
		dim, given = c.named[".Dim"]
	}
	if !given {
		return a.value()
	}
	sizes := p.sizes(dim)
	if len(sizes) != 2 || slices.Min(sizes) < 1 {
		return p.fail(dim.offset, "expected the two sizes of a matrix")
	}
	return p.reshape(a, sizes[0], sizes[1], true, dim.offset)
}

// symmetric is Julia's, which mirrors one triangle.
func symmetric(p *parser, c call) value {
	a := p.matrix(c, "object")
	lower := p.choice(c, "triangle", "U", "L") == 1
	if !a.rectangular() || len(a.rows) != len(a.rows[0]) {
		return p.beside(c.name.offset)
	}
	for i, row := range a.rows {
		for j := range i {
			if lower {
				a.rows[j][i] = row[j]
			} else {
				row[j] = a.rows[j][i]
			}
		}
	}
	return a.value()
}

// cast refuses an array that its type of element would change.
func (p *parser) cast(a *array, name string, offset int) {
	t := elementType(name)
	if t == nil {
		p.fail(offset, "the type "+grid.Quote(name)+" is not known, and may change the entries: leave it out")
		return
	}
	for i := 0; t.holds != nil && i < len(a.rows); i++ {
		for _, c := range a.rows[i] {
			if !t.holds(new(big.Rat).Mul(p.Rat(c), a.scale()), p.LastPlace(c)) {
				p.fail(int(c.Offset), "the type "+grid.Quote(name)+" would change this entry: write the value that it is to have, or leave out the type")
				return
			}
		}
	}
	a.narrow = t.narrow
}
