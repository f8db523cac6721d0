package literal

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
)

const (
	letterPattern = `(?:[\pL_]|\\\[[A-Z][a-z]\w*\])`
	indexPattern  = `\d+(?:, ?\d+)*`
	// A plain name may have an index, and one of LaTeX is a letter with a subscript.
	plainPattern = letterPattern + `(?:` + letterPattern + `|[\d₀-₉])*(?:\[` + indexPattern + `\]|\[\[` + indexPattern + `\]\])?`
	texPattern   = `(?:\\[a-zA-Z]+|\pL)(?:_(?:\d+|\pL|\{[\w, ]+\}))?`
)

var (
	plainName      = grid.Lazy(`^` + plainPattern)
	texName        = grid.Lazy(`^` + texPattern)
	namedCharacter = grid.Lazy(`^\\\[[A-Z][a-z]\w*\]`)
	// matlabIndex matches what follows x in x(1), and subscripted Mathematica's Subscript[x, 1].
	matlabIndex = grid.Lazy(`^\(` + indexPattern + `\)`)
	subscripted = grid.Lazy(`^Subscript\[(` + plainPattern + `), ?(\w+)\]`)

	functions = map[string]formula.Function{
		"sqrt": formula.Sqrt, "Sqrt": formula.Sqrt, "cos": formula.Cos, "Cos": formula.Cos, "sin": formula.Sin, "Sin": formula.Sin,
		"pi": formula.Pi, "Pi": formula.Pi, "π": formula.Pi,
	}
	// foreign are the names of functions and values that no formula has, in lower case.
	foreign = strings.Fields(`abs acos arccos arcsin arctan asin atan cbrt ceil conj cosh cot csc erf exp floor ln log log10 log2 max min mod round sec sgn sign sinh sum tan tanh ` +
		`cosd sind cospi sinpi true false missing nothing oo zoo indeterminate complexinfinity degree`)
	// doubtful are constants in some language, and names only where the user says so.
	doubtful = []string{"I", "E", "im", "ℯ", "eps", "ans"}
	greek    = strings.Fields(`alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi rho varrho sigma tau upsilon phi varphi chi psi omega ell`)
	// wrappers leave a number as it is.
	wrappers = []string{"sym", "Integer", "big"}
)

// atName reports whether one starts at the token ahead.
func (p *parser) atName() bool {
	t := p.tok
	r, _ := utf8.DecodeRuneInString(t.text)
	return t.kind == name && r != '.' || t.kind == symbol && unicode.IsLetter(r) || t.text == `\[` || isGreek(t.text)
}

func isGreek(command string) bool {
	return strings.HasPrefix(command, `\`) && slices.Contains(greek, strings.ToLower(command[1:]))
}

// bare returns a name without its module.
func bare(name string) string {
	for _, module := range append([]string{"math.", "mpmath.", "Base."}, modules...) {
		name = strings.TrimPrefix(name, module)
	}
	return name
}

// pass goes on after so many bytes from the token ahead.
func (p *parser) pass(length int) {
	p.pos = p.tok.offset + length
	p.next()
}

// named = name | function | call
func (p *parser) named() value {
	t, rest := p.tok, p.text[p.tok.offset:]
	text := t.text
	if after := p.text[p.pos:]; t.kind != name || after != "" && (after[0] >= utf8.RuneSelf || after[0] == '[' || after[0] == '\\') && !strings.Contains(text, ".") {
		text = plainName().FindString(rest)
	}
	word, _, _ := strings.Cut(text, "[")
	if t.text == `\[` {
		word = formula.Key(text)
	}
	word = bare(word)
	f, isFunction := functions[word]
	switch own := p.isOwn(formula.Key(text)); {
	case isFunction && !own && f == formula.Pi:
		p.pass(len(text))
		return p.apply(f, value{}, t.offset)
	case isFunction && !own:
		p.next()
		return p.apply(f, p.inBrackets(), t.offset)
	case text == "Subscript" && subscripted().MatchString(rest):
		m := subscripted().FindStringSubmatch(rest)
		return p.symbol(m[1]+"_"+m[2], len(m[0]))
	case !own && (slices.Contains(foreign, strings.ToLower(word)) || grid.IsNonFinite(word)) && !p.atWord():
		if strings.HasPrefix(rest[len(text):], "(") {
			p.worked, p.marked = true, true
		}
		return p.fail(t.offset, grid.Quote(word)+" is not a number, and of the functions only sqrt, cos and sin are read")
	case p.dialects == tex:
		text = texName().FindString(rest)
		p.typeset = p.typeset || strings.ContainsAny(text, `\{`)
	case strings.Contains(text, ".") || p.atConstructor() || !own && p.atWord():
		return p.constructed()
	case text == t.text && text != "S" && strings.HasPrefix(rest[len(text):], "(") && matlabIndex().MatchString(rest[len(text):]) && p.is(matlab):
		text += matlabIndex().FindString(rest[len(text):])
	}
	if text == "" {
		return p.unexpected(t.offset)
	}
	return p.symbol(text, len(text))
}

// isOwn reports whether the user has defined a name, or listed it as a variable or a column.
func (p *parser) isOwn(name string) bool {
	return p.defined[name] != nil || slices.Contains(p.Options.Variables, name) || slices.Contains(p.Options.Parameters, name)
}

// atConstructor reports whether the name ahead is a type before brackets, or a known function in this dialect.
func (p *parser) atConstructor() bool {
	after := strings.TrimLeft(p.text[p.pos:], " ")
	if after == "" || !strings.Contains("([{", after[:1]) || p.defined[p.tok.text] != nil && len(p.tok.text) > 1 {
		return false
	} else if after[0] != '(' && plainName().FindString(p.text[p.tok.offset:]) == p.tok.text && after[0] == p.text[p.pos] {
		return len(p.tok.text) > 1
	}
	return after[0] == '(' && (slices.Contains(wrappers, p.tok.text) || slices.ContainsFunc(constructors(p.tok.text), func(f constructor) bool { return len(p.tok.text) > 1 || p.is(f.dialects) }))
}

// atWord reports whether the name ahead is an argument that says how to read the others.
func (p *parser) atWord() bool {
	t := p.tok
	return p.calls > 0 && len(p.open) == p.calls &&
		(len(t.text) > 1 && elementType(t.text) != nil || slices.Contains([]string{"T", "F", "TRUE", "FALSE", "True", "False"}, t.text) || p.text[t.offset-1] == ':')
}

func (p *parser) constructed() value {
	if !slices.Contains(wrappers, bare(p.tok.text)) {
		return p.call(nil)
	}
	p.next()
	v := p.inBrackets()
	if v.word != "" {
		return p.unquote(v)
	}
	return v
}

// inBrackets = "(" expression ")" | "[" expression "]"
func (p *parser) inBrackets() value {
	if p.tok.text != "(" && (p.tok.text != "[" || !p.only(wolfram)) {
		return p.fail(p.tok.offset, "expected the argument of the function, in parentheses")
	}
	p.marked = true
	p.enter()
	v := p.expression()
	p.leave()
	return v
}

// symbol passes a name of the given length, and returns what it stands for.
func (p *parser) symbol(text string, length int) value {
	offset, key := p.tok.offset, formula.Key(text)
	p.pass(length)
	if d := p.defined[key]; d != nil {
		return p.use(d, offset)
	} else if slices.Contains(doubtful, key) && !p.isOwn(key) {
		return p.fail(offset, grid.Quote(key)+" is not a number, and some languages have a constant of that name: rename it, give it a value, or list it with --variables")
	}
	if p.tok.text != "(" || p.tok.spaced || p.dialects == tex || p.isOwn(key) {
		p.plain[key] = true
	} else if indexedLetter().FindString(key) != key && !p.plain[key] {
		return p.unknownFunction(key, offset)
	} else if _, seen := p.called[key]; !seen {
		p.called[key] = offset
	}
	e, err := p.Name(key, offset)
	return p.symbolic(offset, e, err)
}

// stands takes note of a number that a formula could also read as a product, and reports whether it can stand.
func (p *parser) stands(t token, rest string) bool {
	k := strings.IndexAny(t.text, "eEdDfL")
	switch {
	case k < 0:
		return true
	case t.text[k] == 'L':
		return p.only(rLanguage)
	case rest != "" && isLetter(rest[0]):
		return false
	}
	if _, seen := p.exponents[t.text[k:k+1]]; !seen {
		p.exponents[t.text[k:k+1]] = t.offset
	}
	return t.text[k]|0x20 == 'e' || strings.Contains(t.text, ".")
}

// checkNames refuses what may be a function or a product, and not the name that it was taken for.
func (p *parser) checkNames(names []string, polynomial bool) {
	for _, name := range names {
		product := polynomial && utf8.RuneCountInString(name) > 1 && !p.isOwn(name) && p.isProduct(name, names)
		if offset, called := p.called[name]; called && !p.plain[name] {
			p.unknownFunction(name, offset)
		} else if offset, seen := p.exponents[name]; seen && p.juxtaposed {
			p.fail(offset, "this number has two readings, since "+grid.Quote(name)+" is also a name: write each product with \"*\"")
		} else if product {
			p.fail(p.Offset(name), grid.Quote(name)+" has two readings, as a name and as a product: write \"*\", or list it with --variables")
		}
	}
}

// isProduct reports whether a name is others in a row. Each of those is a letter, with any index. Where the text
// has products without a sign, one such among the letters is enough.
func (p *parser) isProduct(name string, names []string) bool {
	pieces := indexedLetter().FindAllString(name, -1)
	known := func(piece string) bool { return slices.Contains(names, piece) || p.defined[piece] != nil }
	if len(pieces) < 2 || strings.Join(pieces, "") != name {
		return false
	}
	return !slices.ContainsFunc(pieces, func(piece string) bool { return !known(piece) }) || p.juxtaposed && p.dialects&wolfram == 0 && slices.ContainsFunc(pieces, known)
}

var indexedLetter = grid.Lazy(`\pL_?[\d₀-₉]*`)

// superscript passes an exponent such as ², and reports whether there is one.
func (p *parser) superscript() (value, bool) {
	digits, exponent, offset := []rune("⁰¹²³⁴⁵⁶⁷⁸⁹"), int64(0), p.tok.offset
	for !p.tok.spaced && len(p.tok.text) > 1 && p.tok.kind == symbol && exponent <= formula.MaxDegree {
		digit := slices.Index(digits, []rune(p.tok.text)[0])
		if digit < 0 {
			break
		}
		exponent = 10*exponent + int64(digit)
		p.next()
	}
	return value{cell: grid.IntegerCell(exponent), offset: offset}, p.tok.offset > offset
}

func isTeXFactor(command string) bool {
	return strings.HasSuffix(command, "frac") || functions[command[1:]] != "" || strings.HasPrefix(command, `\begin`)
}

// texFunction = "\pi" | "\sqrt" argument | ("\cos" | "\sin") ["^" argument] (group | fraction | name)
func (p *parser) texFunction() value {
	t := p.tok
	f := functions[t.text[1:]]
	p.next()
	p.typeset, p.marked = true, true
	if f == formula.Pi {
		return p.apply(f, value{}, t.offset)
	}
	if f == formula.Sqrt {
		return p.apply(f, p.texArgument(), t.offset)
	}
	exponent := value{cell: grid.IntegerCell(1)}
	if p.accept("^") {
		exponent = p.texArgument()
	}
	grouped := p.tok.text == "(" || p.tok.text == "{"
	if !grouped && p.tok.kind == command && p.tok.text != `\pi` && functions[p.tok.text[1:]] != "" {
		return p.beside(t.offset)
	}
	v := p.apply(f, p.primary(), t.offset)
	if p.Sign(exponent.cell) <= 0 || !grouped && (p.atPower() || p.tok.text == "/" || p.atFactor() && p.tok.text != `\cos` && p.tok.text != `\sin`) {
		return p.fail(t.offset, "the argument or the exponent of this function has two readings: write parentheses")
	}
	return p.symbolicPower(v, exponent, t)
}

// IsName reports whether a text is one name.
func IsName(text string) bool { return text != "" && plainName().FindString(text) == text }

// radical = "√" primary
func (p *parser) radical() value {
	offset := p.tok.offset
	p.marked = true
	if p.next(); p.tok.text == "√" {
		return p.beside(offset)
	}
	return p.apply(formula.Sqrt, p.primary(), offset)
}

func (p *parser) unknownFunction(name string, offset int) value {
	return p.fail(offset, grid.Quote(name)+" is no known function, of which there are sqrt, cos and sin: for a product write \"*\"")
}
