package qpfile

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// An mpsReader reads the sections of an MPS file, in the free or the fixed layout.
type mpsReader struct {
	*model
	fixed   bool
	section string
	// reached is the offset of the current line.
	reached       int
	named         map[string]*mpsRow
	order         []*mpsRow
	objectiveName string
	// sets holds the name of the one set of each section that has sets.
	sets map[string]string
	// bounded marks the variables whose lower bound is given.
	bounded map[int]bool
	// mirrored holds the entries of a QMATRIX, and quadratic says that a section of H has come.
	mirrored  map[[2]int]word
	quadratic bool
	// squares is what the current section of products fills.
	squares products
	// unused holds the variables that have only come in BOUNDS.
	unused map[int]word
	// marked says that the columns lie between the markers of integers, and listed holds the variables that have a line in BOUNDS.
	marked bool
	listed map[int]bool
}

type mpsRow struct {
	*row
	kind   string
	right  *limit
	spread *limit
	offset int
}

// readMPS tries the free layout, and then the fixed one, whose names may hold spaces.
func readMPS(text string) (*File, error) {
	var first error
	farthest := -1
	for _, fixed := range []bool{false, true} {
		r := &mpsReader{model: newModel(text), fixed: fixed, named: map[string]*mpsRow{}, sets: map[string]string{}, bounded: map[int]bool{}, unused: map[int]word{}, listed: map[int]bool{}}
		err := r.read()
		if err == nil {
			return r.file()
		} else if r.reached > farthest {
			first, farthest = err, r.reached
		}
	}
	return nil, first
}

func splitFree(line string, offset int) (fields []word) {
	for rest := line; ; {
		rest = strings.TrimLeft(rest, " \t")
		length := strings.IndexAny(rest+" ", " \t")
		if length == 0 || rest[0] == '$' && len(fields) >= 2 && (length == 1 || len(fields) > 2) {
			return fields
		}
		fields, rest = append(fields, word{rest[:length], offset + len(line) - len(rest)}), rest[length:]
	}
}

// splitFixed returns the fields that are not blank, or nil if something stands between them.
func splitFixed(line string, offset int) (fields []word) {
	last := 0
	for _, span := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}} {
		start, end := min(span[0], len(line)), min(span[1], len(line))
		if strings.TrimSpace(line[last:start]) != "" {
			return nil
		}
		if text := strings.TrimSpace(line[start:end]); text != "" {
			fields = append(fields, word{text, offset + start})
		}
		last = end
	}
	if strings.TrimSpace(line[last:]) != "" {
		return nil
	}
	return fields
}

var (
	mpsSections = []string{"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "ENDATA"}
	// otherSections are those of other kinds of program.
	otherSections = []string{"SOS", "SETS", "CSECTION", "INDICATORS", "USERCUTS", "LAZYCONS", "GENCONS", "PWLOBJ", "PWLNAM", "PWLCON", "DELAYEDROWS", "MODELCUTS"}
)

func (r *mpsReader) read() error {
	for line := range strings.Lines(r.Text) {
		offset := r.reached
		fields := splitFree(strings.TrimRight(line, "\n"), offset)
		var err error
		switch {
		case strings.HasPrefix(line, "*SENSE:"): // PuLP's
			r.maximize = strings.HasPrefix(strings.ToUpper(strings.TrimSpace(line[len("*SENSE:"):])), "MAX")
		case len(fields) == 0 || line[0] == '*':
		case r.section == "ENDATA":
			err = r.Fail(offset, "the file goes on after ENDATA")
		case fields[0].offset == offset && r.isHeading(fields):
			err = r.heading(fields)
		case r.fixed && r.section != "OBJSENSE" && r.section != "OBJNAME":
			err = r.data(splitFixed(strings.TrimRight(line, "\n"), offset))
		default:
			err = r.data(fields)
		}
		if err != nil {
			return err
		}
		r.reached += len(line)
	}
	if r.section != "ENDATA" {
		return r.Fail(len(r.Text), "there is no ENDATA: the file may be cut short")
	}
	for i := range r.names {
		if name, found := r.unused[i]; found {
			return r.Fail(name.offset, "no column is named "+grid.Quote(name.text))
		}
	}
	for i := range r.names {
		if r.integer[i] && !r.listed[i] {
			r.binary(i)
			r.Note("an integer variable without any bound was read as binary, as CPLEX, Gurobi, SCIP and HiGHS do")
		}
	}
	return r.finishRows()
}

// isHeading tells a section's name from data that starts in the first column.
func (r *mpsReader) isHeading(fields []word) bool {
	name := strings.ToUpper(fields[0].text)
	if name == "NAME" && r.section == "" || len(fields) == 1 && r.section != "OBJSENSE" && r.section != "OBJNAME" {
		return true
	}
	return len(fields) <= 2 && slices.Contains(mpsSections, name) || slices.Contains(otherSections, name) && (len(fields) <= 2 || name == "CSECTION")
}

func (r *mpsReader) heading(fields []word) error {
	name := strings.Replace(strings.ToUpper(fields[0].text)+" ", "OBJSENS ", "OBJSENSE ", 1)
	if err := r.finishMatrix(); err != nil {
		return err
	}
	r.section, r.mirrored = strings.TrimSpace(name), map[[2]int]word{}
	switch r.section {
	case "OBJSENSE", "OBJNAME":
		if len(fields) > 1 {
			return r.data(fields[1:])
		}
	case "QUADOBJ", "QMATRIX", "QSECTION":
		if len(fields) > 1 && fields[1].text != r.objectiveName {
			return r.unsupported(fields[0].offset, r.section+" "+fields[1].text+" is a quadratic constraint")
		} else if r.quadratic {
			return r.Fail(fields[0].offset, "the quadratic part of the objective is given twice")
		}
		r.quadratic, r.squares = true, r.hessian
	case "QCMATRIX":
		refusal := r.unsupported(fields[0].offset, "QCMATRIX makes a quadratic constraint")
		found := r.named[fields[len(fields)-1].text]
		if found == nil || found.kind == "N" || found.squares != nil {
			return refusal
		}
		r.squares = products{}
		found.squares, found.refusal = r.squares, refusal
	}
	if slices.Contains(otherSections, r.section) {
		return r.unsupported(fields[0].offset, "the section "+r.section+" is not solved")
	} else if !slices.Contains(mpsSections, r.section) {
		return r.Fail(fields[0].offset, grid.Quote(fields[0].text)+" is no section of MPS that is known")
	}
	return nil
}

func (r *mpsReader) data(fields []word) error {
	count := len(fields)
	switch {
	case r.section == "OBJSENSE" && count == 1:
		sense := strings.ToUpper(fields[0].text)
		r.maximize = strings.HasPrefix(sense, "MAX")
		if slices.Contains([]string{"MIN", "MINIMIZE", "MINIMISE", "MAX", "MAXIMIZE", "MAXIMISE"}, sense) {
			return nil
		}
	case r.section == "OBJNAME" && count == 1 && len(r.named) == 0:
		r.objectiveName = fields[0].text
		return nil
	case r.section == "ROWS" && count == 2:
		return r.declare(fields[0], fields[1])
	case r.section == "COLUMNS" && count >= 3 && strings.Trim(fields[1].text, `'"`) == "MARKER" && r.named[fields[1].text] == nil:
		kind := strings.Trim(fields[2].text, `'"`)
		if r.marked = kind == "INTORG"; !r.marked && kind != "INTEND" {
			return r.unsupported(fields[0].offset, "the MARKER "+grid.Quote(fields[2].text)+" starts a special set")
		}
		return nil
	case r.section == "COLUMNS" && (count == 3 || count == 5):
		return r.column(fields[0], fields[1:])
	case (r.section == "RHS" || r.section == "RANGES") && count >= 2 && count <= 5:
		return cmp.Or(r.checkSet(fields[:count%2]), r.sides(fields[count%2:]))
	case r.section == "BOUNDS" && count >= 2 && count <= 4:
		return r.bound(strings.ToUpper(fields[0].text), fields[1:])
	case strings.HasPrefix(r.section, "Q") && (count == 3 || count == 5):
		return r.entries(fields[0], fields[1:])
	}
	return r.Fail(r.reached, "this line does not fit the section "+cmp.Or(r.section, "before NAME"))
}

func (r *mpsReader) declare(kind, name word) (err error) {
	declared := &mpsRow{kind: strings.ToUpper(kind.text), offset: name.offset}
	switch {
	case r.named[name.text] != nil:
		return r.Fail(name.offset, "two rows are named "+grid.Quote(name.text))
	case !slices.Contains([]string{"N", "L", "G", "E"}, declared.kind):
		return r.Fail(kind.offset, "expected the kind of a row: N, L, G or E")
	case declared.kind == "N" && (r.objectiveName == "" || r.objectiveName == name.text):
		r.objectiveName, declared.row = name.text, &row{terms: r.objective}
	case declared.kind == "N":
		r.Note("the first row of kind N is the objective, and " + grid.Quote(name.text) + " was passed over")
		fallthrough
	default:
		declared.row, err = r.addRow(name.offset)
	}
	if err == nil {
		declared.name, r.named[name.text], r.order = name.text, declared, append(r.order, declared)
	}
	return err
}

func (r *mpsReader) row(name word) (*mpsRow, error) {
	if found := r.named[name.text]; found != nil {
		return found, nil
	}
	return nil, r.Fail(name.offset, "no row is named "+grid.Quote(name.text))
}

// used returns the place of a variable of the quadratic part, which Pyomo leaves out of COLUMNS if it has no other entry.
func (r *mpsReader) used(name word) (int, error) {
	i, err := r.variable(name)
	delete(r.unused, i)
	return i, err
}

func (r *mpsReader) column(name word, pairs []word) error {
	i, err := r.variable(name)
	if r.marked {
		r.integer[i] = true
	}
	for ; len(pairs) > 0 && err == nil; pairs = pairs[2:] {
		found, rowErr := r.row(pairs[0])
		v, numberErr := r.number(pairs[1])
		if err := cmp.Or(rowErr, numberErr); err != nil {
			return err
		} else if earlier := found.terms[i]; earlier != nil && (earlier.Sign() != 0 || v.Sign() != 0) { // SCIP repeats zeros.
			return r.Fail(pairs[0].offset, "this entry is given twice")
		}
		found.terms[i] = v
	}
	return err
}

// checkSet refuses a second set of right sides, ranges or bounds, of which programs take different ones.
func (r *mpsReader) checkSet(name []word) error {
	if len(name) == 0 {
		return nil
	}
	r.sets[r.section] = cmp.Or(r.sets[r.section], name[0].text)
	if r.sets[r.section] != name[0].text {
		return r.Fail(name[0].offset, "this starts a second set in "+r.section+": keep one")
	}
	return nil
}

func (r *mpsReader) sides(pairs []word) error {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		found, rowErr := r.row(pairs[0])
		l, limitErr := r.limit(pairs[1])
		if err := cmp.Or(rowErr, limitErr); err != nil {
			return err
		}
		side := &found.right
		if r.section == "RANGES" {
			side = &found.spread
		}
		if *side != nil || found.kind == "N" && (r.section == "RANGES" || l.value == nil) {
			return r.Fail(pairs[0].offset, "this row has its value already, or takes none")
		}
		*side, found.offset = &l, pairs[1].offset
	}
	return nil
}

// glpkHeader matches the comments with which GLPK starts a file.
var glpkHeader = grid.Lazy(`^\* Problem:.*\n\* Class: .*\n\* Rows: `)

func (r *mpsReader) finishRows() error {
	if objective := r.named[r.objectiveName]; r.objectiveName != "" && (objective == nil || objective.kind != "N") {
		return r.Fail(0, "OBJNAME names no row of kind N")
	} else if objective != nil && objective.right != nil && objective.right.value.Sign() != 0 {
		r.constant.Set(objective.right.value)
		if !glpkHeader().MatchString(r.Text) {
			r.constant.Neg(r.constant)
			r.Note("the right side of the objective was read as minus its constant, as CPLEX and CLP do, and GLPK does not")
		}
	}
	if glpkHeader().MatchString(r.Text) {
		r.Note("GLPK leaves the sense out of an MPS file, and may leave out the constant, so this is read as a minimum; --maximize asks for the maximum")
	}
	for _, row := range r.order {
		if row.kind == "N" {
			continue
		}
		direction, right := map[string]int{"G": 1, "L": -1}[row.kind], cmp.Or(row.right, &limit{value: new(big.Rat)})
		if err := r.constrain(&row.lower, &row.upper, direction, *right, row.offset); err != nil {
			return err
		}
		if row.spread == nil {
			continue
		} else if right.value == nil {
			return r.Fail(row.offset, "a row with an infinite side takes no range")
		}
		// A range reaches from the right side into the row's own direction, or for an equation into that of its sign.
		var far *big.Rat
		if width := row.spread.value; width != nil {
			direction = cmp.Or(direction, width.Sign())
			far = new(big.Rat).Abs(width)
			far.Add(right.value, far.Mul(far, big.NewRat(int64(direction), 1)))
		}
		if cmp.Or(direction, row.spread.sign) > 0 {
			row.upper = far
		} else {
			row.lower = far
		}
	}
	return nil
}

func (r *mpsReader) bound(kind string, fields []word) error {
	integer := kind == "LI" || kind == "UI"
	kind = cmp.Or(map[string]string{"LI": "LO", "UI": "UP"}[kind], kind)
	valued := slices.Contains([]string{"UP", "LO", "FX"}, kind)
	if kind == "SC" || kind == "SI" {
		return r.unsupported(r.reached, "the bound "+kind+" makes a semi-continuous variable")
	} else if !valued && !slices.Contains([]string{"FR", "MI", "PL", "BV"}, kind) || valued && len(fields) < 2 {
		return r.Fail(r.reached, "expected a bound: UP, LO, FX, UI or LI with a value, or FR, MI, PL or BV")
	}
	// The name of the set may be left out, and a bound that needs no value may have one.
	last := fields[len(fields)-1]
	if _, isColumn := r.places[last.text]; valued || len(fields) == 3 || len(fields) == 2 && !isColumn && strings.Trim(last.text, "0123456789+-.eE") == "" {
		fields = fields[:len(fields)-1]
	}
	name, count := fields[len(fields)-1], len(r.names)
	i, err := r.variable(name)
	if len(r.names) > count {
		r.unused[i] = name
	}
	if err := cmp.Or(err, r.checkSet(fields[:len(fields)-1])); err != nil {
		return err
	}
	r.listed[i], r.integer[i] = true, r.integer[i] || integer
	if kind == "BV" {
		r.binary(i)
	}
	if kind == "FR" || kind == "MI" {
		r.lower[i] = nil
	}
	if kind == "FR" || kind == "PL" {
		r.upper[i] = nil
	}
	r.bounded[i] = r.bounded[i] || kind != "UP" && kind != "PL"
	if !valued {
		return nil
	}
	l, err := r.limit(last)
	if err != nil {
		return err
	}
	if kind == "UP" && !r.bounded[i] && l.value != nil && l.value.Sign() < 0 {
		r.lower[i] = nil
		r.Note("a negative upper bound without a lower one removes the lower bound 0, as in CPLEX and CLP")
	}
	return r.constrain(&r.lower[i], &r.upper[i], map[string]int{"LO": 1, "UP": -1}[kind], l, last.offset)
}

// entries reads a line of H. QMATRIX lists both triangles, and QUADOBJ and QSECTION one.
func (r *mpsReader) entries(first word, pairs []word) error {
	i, err := r.used(first)
	for ; len(pairs) > 0 && err == nil; pairs = pairs[2:] {
		j, columnErr := r.used(pairs[0])
		v, numberErr := r.number(pairs[1])
		if err := cmp.Or(columnErr, numberErr); err != nil {
			return err
		}
		key := [2]int{max(i, j), min(i, j)}
		_, repeated := r.mirrored[[2]int{i, j}]
		if r.section == "QCMATRIX" { // It has no factor ½.
			v.Add(v, v)
		}
		switch earlier, whole := r.squares[key], strings.HasSuffix(r.section, "MATRIX"); {
		case repeated && i == j && r.section == "QCMATRIX": // SCIP writes a product of a variable with itself in two halves.
			v.Add(v, earlier)
		case repeated || earlier != nil && !whole:
			return r.Fail(pairs[0].offset, "this entry is given twice: QUADOBJ and QSECTION list one triangle, and QMATRIX both")
		case earlier != nil && earlier.Cmp(v) != 0:
			return r.Fail(pairs[1].offset, "QMATRIX is not symmetric: this entry differs from its mirror image")
		case whole:
			r.mirrored[[2]int{i, j}] = pairs[1]
		}
		r.squares[key] = v
	}
	return err
}

func (r *mpsReader) finishMatrix() error {
	first := len(r.Text)
	for key, w := range r.mirrored {
		if _, found := r.mirrored[[2]int{key[1], key[0]}]; !found && r.squares[[2]int{max(key[0], key[1]), min(key[0], key[1])}].Sign() != 0 {
			first = min(first, w.offset)
		}
	}
	if first < len(r.Text) {
		return r.Fail(first, "this entry has no mirror image: QMATRIX lists both triangles, and QUADOBJ one")
	}
	return nil
}
