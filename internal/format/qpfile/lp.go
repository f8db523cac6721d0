package qpfile

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// An lpParser reads CPLEX's LP format.
type lpParser struct {
	*model
	scanner
	// hyphens holds a place of each variable that has only come before a hyphen, and else 0.
	hyphens  []int
	binaries []int
}

func (p *lpParser) expected(what string) error {
	if p.tok.kind == end {
		return p.Fail(p.tok.offset, "expected "+what+": the file may be cut short")
	}
	return p.Fail(p.tok.offset, "expected "+what+", and found "+grid.Quote(p.tok.text))
}

func (p *lpParser) accept(text string) bool {
	found := p.tok.kind == symbol && p.tok.text == text
	if found {
		p.next()
	}
	return found
}

func (p *lpParser) inSection() bool { return p.tok.kind != heading && p.tok.kind != end }

// file = sense [label] sum {heading section} "end"
func readLP(text string) (*File, error) {
	p := &lpParser{model: newModel(text), scanner: newScanner(text)}
	p.next()
	if p.tok.kind != heading || p.tok.text[0] != 'm' {
		return nil, p.expected("a program: Minimize or Maximize of CPLEX's LP format, NAME or ROWS of MPS, or a JSON object")
	}
	p.maximize = strings.HasPrefix(p.tok.text, "max")
	p.next()
	if p.tok.kind == label {
		p.next()
	}
	if err := p.sum(&row{terms: p.objective}, p.constant, ""); err != nil {
		return nil, err
	}
	for p.tok.text != "end" || p.tok.kind != heading {
		if err := p.section(); err != nil {
			return nil, err
		}
	}
	if p.next(); p.tok.kind != end {
		return nil, p.Fail(p.tok.offset, "the file goes on after End")
	}
	for _, m := range glpkConstant().FindAllStringSubmatchIndex(text, -1) {
		v, err := p.number(word{text[m[2]:m[3]], m[2]})
		if err != nil {
			return nil, err
		}
		p.constant.Add(p.constant, v)
	}
	for _, i := range p.binaries {
		p.binary(i)
	}
	if err := p.checkHyphens(); err != nil {
		return nil, err
	}
	for i, upper := range p.upper {
		if upper != nil && upper.Sign() < 0 && p.lower[i] != nil && p.lower[i].Sign() == 0 {
			p.Note(grid.Quote(p.names[i]) + " has a negative upper bound, and keeps the lower bound 0")
		}
	}
	return p.file()
}

// glpkConstant matches the comment in which GLPK keeps the constant of the objective.
var glpkConstant = grid.Lazy(`\\\* constant term = (\S+) \*\\`)

var (
	spacedSign = grid.Lazy(`\S [-+] ?\S`)
	tightPlus  = grid.Lazy(`[\pL_\d)\]]\+[\pL\d]`)
)

// checkHyphens refuses a name that only ever comes before a hyphen, in a file that sets its signs off by spaces.
func (p *lpParser) checkHyphens() error {
	first := slices.IndexFunc(p.hyphens, func(offset int) bool { return offset > 0 })
	if first < 0 || !spacedSign().MatchString(p.Text) || tightPlus().MatchString(p.Text) {
		return nil
	}
	whole := strings.Fields(p.Text[p.hyphens[first]:])[0]
	return p.Fail(p.hyphens[first], grid.Quote(whole)+" has two readings, as a name or as a difference: rename the variable, or put spaces around the sign")
}

// section = "subject to" {constraint} | "bounds" {bound} | ("generals" | "binaries") {variable}
func (p *lpParser) section() (err error) {
	title := p.tok
	if title.kind != heading || title.text[0] == 'm' {
		return p.expected("a sign, or a section such as Subject To, Bounds or End")
	}
	for p.next(); p.inSection() && err == nil; {
		switch {
		case slices.Contains([]string{"subject to", "such that", "s.t.", "st", "st."}, title.text):
			err = p.constraint()
		case strings.HasPrefix(title.text, "bound"):
			err = p.bound()
		case slices.Contains([]string{"gen", "general", "generals", "int", "integer", "integers", "bin", "binary", "binaries"}, title.text):
			var i int
			if i, err = p.name(); err == nil && title.text[0] == 'b' {
				p.binaries = append(p.binaries, i)
			} else if err == nil {
				p.integer[i] = true
			}
		default:
			err = p.unsupported(title.offset, "the section "+grid.Quote(p.Text[title.offset:][:len(title.text)])+", with "+grid.Quote(p.tok.text)+", is not solved")
		}
	}
	return err
}

// signs = {"+" | "-"}
func (p *lpParser) signs() (factor *big.Rat, found bool) {
	factor = big.NewRat(1, 1)
	for ; p.tok.kind == symbol && (p.tok.text == "+" || p.tok.text == "-"); p.next() {
		if found = true; p.tok.text == "-" {
			factor.Neg(factor)
		}
	}
	return factor, found
}

// coefficient = [number]
func (p *lpParser) coefficient(factor *big.Rat) (found bool, err error) {
	if p.tok.kind != number {
		return false, nil
	}
	v, err := p.number(p.tok.word)
	if err == nil {
		factor.Mul(factor, v)
		p.next()
	}
	return true, err
}

// formula matches a word that the format would take for a name, and a reader for arithmetic.
var formula = grid.Lazy(`^[(,]|/[\d.(]*$|/\(|[,;²]$`)

func (p *lpParser) name() (int, error) {
	if p.tok.kind != name {
		return 0, p.expected("a variable")
	}
	w, hyphen := p.tok.word, p.tok.offset
	if !p.spacesSigns && (strings.ContainsAny(w.text, "(),;/²") && formula().MatchString(w.text) || strings.Count(w.text, "(") != strings.Count(w.text, ")")) {
		return 0, p.Fail(w.offset, grid.Quote(w.text)+" is no name: the LP format has no parentheses, quotients or commas, so multiply each term out")
	}
	if after := p.text[p.pos:]; len(after) < 2 || after[0] != '-' || strings.Contains(" \t\n", after[1:2]) {
		hyphen = 0
	}
	p.next()
	i, err := p.variable(w)
	if i == len(p.hyphens) {
		p.hyphens = append(p.hyphens, hyphen)
	} else if hyphen == 0 {
		p.hyphens[i] = 0
	}
	return i, err
}

// sum = [term] {signs term}, with term = [number] variable | number | products
//
// constraint is what a message calls the row, and is empty for the objective.
func (p *lpParser) sum(r *row, constant *big.Rat, constraint string) error {
	for first := true; ; first = false {
		factor, signed := p.signs()
		if !signed && (!first || !p.inSection() || p.relation() != none) {
			return nil
		}
		numbered, err := p.coefficient(factor)
		switch {
		case err != nil:
		case p.tok.text == "[" && constraint != "":
			if r.squares == nil {
				r.squares, r.refusal = products{}, p.unsupported(p.tok.offset, constraint+" is a quadratic constraint")
			}
			err = p.products(r.squares, factor.Add(factor, factor))
		case p.tok.text == "[" && !numbered:
			err = p.products(p.hessian, factor)
			if err == nil && (!p.accept("/") || !p.two()) {
				err = p.expected("\"/ 2\" after the products of the objective")
			}
		case numbered && p.tok.kind != name:
			constant.Add(constant, factor)
		default:
			var i int
			if i, err = p.name(); err == nil {
				r.terms.add(i, factor)
			}
		}
		if err != nil {
			return err
		} else if p.tok.text == "^" || p.tok.text == "*" {
			return p.Fail(p.tok.offset, "a product or a square belongs in the objective, within [ ] / 2")
		}
	}
}

// products = "[" [signs] product {signs product} "]", with product = [number] variable ("^" "2" | "*" variable)
func (p *lpParser) products(h products, outer *big.Rat) error {
	p.next()
	for first := true; !p.accept("]"); first = false {
		factor, signed := p.signs()
		if !signed && !first {
			return p.expected("a sign or \"]\"")
		}
		_, numberErr := p.coefficient(factor.Mul(factor, outer))
		i, err := p.name()
		if err := cmp.Or(numberErr, err); err != nil {
			return err
		}
		j := i
		if p.accept("*") {
			j, err = p.name()
		} else if !p.accept("^") || !p.two() {
			err = p.expected("\"^ 2\", or \"*\" and a variable")
		}
		if err != nil {
			return err
		}
		if i != j { // It stands for two entries of H.
			factor.Quo(factor, big.NewRat(2, 1))
		}
		h.add(i, j, factor)
	}
	return nil
}

func (p *lpParser) two() bool {
	v, err := grid.ParseNumber(p.tok.text)
	found := err == nil && v.Cmp(big.NewRat(2, 1)) == 0
	if found {
		p.next()
	}
	return found
}

// none is what relation returns for another token.
const none = 2

// relation returns 1 for ≥, −1 for ≤ and 0 for =.
func (p *lpParser) relation() int {
	direction, found := map[string]int{">": 1, ">=": 1, "=>": 1, "<": -1, "<=": -1, "=<": -1, "=": 0, "==": 0}[p.tok.text]
	if !found {
		return none
	}
	return direction
}

// side = signs (number | "inf")
func (p *lpParser) side() (limit, error) {
	factor, _ := p.signs()
	if _, infinite := infinity(p.tok.text); p.tok.kind != number && !infinite {
		return limit{}, p.expected("a number")
	}
	l, err := p.limit(p.tok.word)
	if l.sign *= factor.Sign(); l.value != nil {
		l.value.Mul(l.value, factor)
	}
	p.next()
	return l, err
}

// leftSide reads "side relation" if that comes next, and constrains by it.
func (p *lpParser) leftSide(lower, upper **big.Rat) (direction int, err error) {
	before := p.scanner
	p.signs()
	_, infinite := infinity(p.tok.text)
	found := p.tok.kind == number || infinite
	p.next()
	found = found && p.relation() != none
	p.scanner = before
	if !found {
		return none, nil
	}
	l, err := p.side()
	direction = -p.relation()
	p.next()
	return direction, cmp.Or(err, p.constrain(lower, upper, direction, l, before.tok.offset))
}

// rightSide reads "relation side", and constrains by it. It may be left out after a left side.
func (p *lpParser) rightSide(lower, upper **big.Rat, left int) error {
	direction, offset := p.relation(), p.tok.offset
	if direction == none && left != none {
		return nil
	} else if direction == none || left != none && direction*left >= 0 {
		return p.expected("a relation such as <=, which must not oppose an earlier one")
	}
	p.next()
	l, err := p.side()
	if err != nil {
		return err
	}
	return p.constrain(lower, upper, direction, l, offset)
}

// constraint = [label] [side relation] sum [relation side]
func (p *lpParser) constraint() error {
	r, err := p.addRow(p.tok.offset)
	if err != nil {
		return err
	}
	title, constant, start := "this", new(big.Rat), p.tok
	if p.tok.kind == label {
		title, r.name = grid.Quote(p.tok.text), p.tok.text
		p.next()
	}
	left, err := p.leftSide(&r.lower, &r.upper)
	if err == nil && left != none && p.tok.kind == number && p.isLast() { // A row without terms, as in 0 >= -1.
		_, err = p.coefficient(constant.SetInt64(1))
	} else if err == nil {
		err = p.sum(r, constant, title)
	}
	if err == nil {
		err = p.rightSide(&r.lower, &r.upper, left)
	}
	switch {
	case err != nil:
		return err
	case start.kind == label && strings.HasPrefix(strings.ToLower(start.text), "bound") && len(start.text) <= len("bounds") && len(r.terms) == 1 && !p.spacesSigns && p.Text[start.offset-1] == '\n':
		return p.Fail(start.offset, "this has two readings, as the section Bounds or as the name of a constraint: leave out the colon, or rename it")
	case p.tok.text == "->" || p.tok.text == "<->":
		return p.unsupported(p.tok.offset, title+" is an indicator constraint")
	case p.inSection() && !p.tok.first && p.tok.kind != label:
		return p.expected("the end of the line: the right side is one number")
	}
	for _, side := range []**big.Rat{&r.lower, &r.upper} {
		if *side != nil {
			*side = new(big.Rat).Sub(*side, constant)
		}
	}
	return nil
}

// isLast reports whether the token ahead ends its line.
func (p *lpParser) isLast() bool {
	ahead := p.scanner
	ahead.next()
	return ahead.tok.first || ahead.tok.kind == end
}

// bound = variable "free" | [side relation] variable [relation side]
func (p *lpParser) bound() error {
	var lower, upper *big.Rat
	left, leftErr := p.leftSide(&lower, &upper)
	i, err := p.name()
	if err := cmp.Or(leftErr, err); err != nil {
		return err
	}
	if left == none && strings.EqualFold(p.tok.text, "free") {
		p.lower[i], p.upper[i] = nil, nil
		p.next()
		return nil
	}
	if left == 1 || left == 0 {
		p.lower[i] = lower
	}
	if left <= 0 {
		p.upper[i] = upper
	}
	return p.rightSide(&p.lower[i], &p.upper[i], left)
}
