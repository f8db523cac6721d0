package literal

import (
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// A call is a known function with its arguments.
type call struct {
	name token
	// unnamed holds the arguments that are left after the parameters got theirs.
	unnamed []value
	named   map[string]value
}

// A constructor is a function that a literal may use.
type constructor struct {
	dialects dialect
	// parameters take the unnamed arguments in turn. After a "*" they take none, and a "..." collects them.
	parameters string
	apply      func(*parser, call) value
}

// printedRows matches rows that NumPy has printed and someone has pasted back, which is no Python.
var printedRows = grid.Lazy(`^\(\[\[[-\d.e,\s\[\]]*\d\.? +\d`)

var typeArguments = grid.Lazy(`^\{[\w{}, ]*\}`)

// call = name [types] ("(" arguments ")" | brackets)
//
// A method gets its receiver as the first argument. Within arguments, a bare name is a word.
func (p *parser) call(receiver *value) value {
	t := p.tok
	types := ""
	if t.text[0] >= 'A' && t.text[0] <= 'Z' {
		types = typeArguments().FindString(p.text[p.pos:])
	}
	after := p.text[p.pos+len(types):]
	if strings.HasPrefix(after, "[") && receiver == nil {
		return p.typedBrackets(t, types)
	}
	if !strings.HasPrefix(strings.TrimLeft(after, " "), "(") {
		if p.calls == 0 || len(p.open) > p.calls {
			return p.unexpected(t.offset)
		}
		p.next()
		return value{word: t.text, offset: t.offset}
	}
	for _, f := range constructors(t.text) {
		if p.is(f.dialects) || strings.HasSuffix(t.text, "array") && printedRows().MatchString(after[:min(len(after), window)]) && p.is(display) {
			p.pos += len(types)
			p.next()
			v := p.arguments(f, t, receiver)
			if types != "" && v.array != nil {
				p.cast(v.array, types, t.offset)
			}
			return v
		}
	}
	return p.unexpected(t.offset)
}

// typedBrackets = type brackets | "MatrixForm" "[" expression "]"
func (p *parser) typedBrackets(t token, types string) value {
	if t.text == "MatrixForm" && p.only(wolfram) {
		p.next()
		p.calls++
		p.enter()
		v := p.expression()
		p.calls--
		p.leave()
		return v
	}
	if t.text[0] < 'A' || t.text[0] > 'Z' || elementType(t.text+types) == nil || !p.only(julia) {
		return p.unexpected(t.offset)
	}
	p.pos += len(types)
	p.next()
	v := p.brackets()
	if v.array != nil {
		p.cast(v.array, t.text+types, t.offset)
	}
	return v
}

// arguments = "(" [[name "="] expression {"," [name "="] expression} [","]] ")"
func (p *parser) arguments(f constructor, function token, receiver *value) value {
	c := call{name: function, named: map[string]value{}}
	if receiver != nil {
		c.unnamed = []value{*receiver}
	}
	parameters := strings.Fields(f.parameters)
	// What was open outside does not bear on the brackets of an argument.
	outer := p.calls
	p.enter()
	p.calls = len(p.open)
	for !p.atCloser() {
		if function.text == "c" {
			c.unnamed = append(c.unnamed, p.plainRun()...)
		}
		if p.atCloser() {
			break
		}
		key := p.keyword()
		v := p.argument(key)
		_, repeated := c.named[key.text]
		switch {
		case key.text == "" || slices.Contains(parameters, "...") && !slices.Contains(reserved, key.text):
			c.unnamed = append(c.unnamed, v)
		case repeated || !slices.Contains(parameters, key.text):
			p.fail(key.offset, "the argument "+grid.Quote(key.text)+" of "+function.text+" is not known, and may change the matrix: leave it out")
		default:
			c.named[key.text] = v
		}
		if !p.atCloser() && !p.accept(",") {
			p.beside(p.tok.offset)
		}
	}
	p.calls = outer
	p.leave()
	for _, parameter := range parameters {
		if parameter == "*" || parameter == "..." || len(c.unnamed) == 0 {
			break
		}
		if _, given := c.named[parameter]; !given {
			c.named[parameter], c.unnamed = c.unnamed[0], c.unnamed[1:]
		}
	}
	if len(c.unnamed) > 0 && !slices.Contains(parameters, "...") {
		p.fail(c.unnamed[0].offset, "this argument of "+function.text+" is not known, and may change the matrix: leave it out")
	}
	if p.err != nil {
		return value{}
	}
	return f.apply(p, c)
}

// plainRun is a short way over the plain numbers among the arguments of R's c. It returns them as one vector, or none.
func (p *parser) plainRun() []value {
	run := collection{array: array{offset: p.tok.offset}}
	for p.plainEntry(&run) {
		if !p.accept(",") {
			p.unexpected(p.tok.offset)
		}
	}
	if run.items == 0 {
		return nil
	}
	return []value{run.finish(p).value()}
}

// reserved are the names that are no labels among the arguments of c, rbind and cbind.
var reserved = []string{"recursive", "use.names", "deparse.level", "nrows", "ncols", "sparse", "ring", "immutable"}

// keyword passes the name of an argument, if one comes next.
func (p *parser) keyword() token {
	t := p.tok
	rest := strings.TrimLeft(p.text[p.pos:], " \t\n")
	if t.kind != name && t.kind != quoted || !strings.HasPrefix(rest, "=") || strings.HasPrefix(rest, "==") {
		return token{}
	}
	p.next()
	p.next()
	return t
}

// argument = labels | ":" name | expression
func (p *parser) argument(key token) value {
	switch t := p.tok; {
	case slices.Contains([]string{"dimnames", ".Dimnames", ".Names", "names"}, key.text):
		p.labels()
		return value{word: "labels", offset: t.offset}
	case t.text == ":" && p.only(julia):
		p.next()
	}
	return p.expression()
}

// labels = "NULL" | string | number | ("list" | "c") "(" [name "="] labels {"," [name "="] labels} ")"
func (p *parser) labels() {
	switch t := p.tok; {
	case t.kind == quoted || t.kind == number || t.text == "NULL":
		p.next()
	case p.accept("list") || p.accept("c"):
		if p.tok.text != "(" {
			p.beside(t.offset)
			return
		}
		p.enter()
		for !p.atCloser() {
			p.keyword()
			p.labels()
			if !p.atCloser() && !p.accept(",") {
				p.beside(p.tok.offset)
			}
		}
		p.leave()
	default:
		p.beside(t.offset)
	}
}

// matrix returns an argument that must be an array. After an error it returns one of no use.
func (p *parser) matrix(c call, parameter string) *array {
	v, given := c.named[parameter]
	if v.array != nil {
		v.array.list = false
		return v.array
	}
	if !given || v.word != "" {
		p.beside(max(v.offset, c.name.offset))
	}
	return &array{rows: [][]grid.Cell{{v.cell}}, rank: 1, offset: v.offset}
}

// sizes returns the whole numbers that the given arguments hold, alone or in a list.
func (p *parser) sizes(values ...value) (sizes []int) {
	for _, v := range values {
		cells := []grid.Cell{v.cell}
		if v.array != nil {
			p.multiplyOut(v.array)
			cells = slices.Concat(v.array.rows...)
		}
		for _, c := range cells {
			size := p.Rat(c)
			if v.word != "" || !size.IsInt() || size.Num().BitLen() > 30 {
				p.fail(v.offset, "expected a size, as a whole number")
			}
			sizes = append(sizes, int(size.Num().Int64()))
		}
	}
	return sizes
}

// size returns an argument that is one whole number, or −1 if it is not given.
func (p *parser) size(c call, parameter string) int {
	v, given := c.named[parameter]
	if !given {
		return -1
	}
	if !v.isNumber() || p.Sign(v.cell) <= 0 {
		p.fail(v.offset, "expected a size, as a whole number")
	}
	return p.sizes(v)[0]
}

// choice returns the place of an argument among the words, or 0 if it is not given.
func (p *parser) choice(c call, parameter string, words ...string) int {
	v, given := c.named[parameter]
	k := slices.Index(words, strings.Trim(v.word, `"'`))
	if given && k < 0 {
		p.fail(v.offset, "expected one of "+strings.Join(words, ", ")+" for "+parameter)
	}
	return max(k, 0)
}
