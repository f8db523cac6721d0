package text

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/literal"
	"copos/internal/format/source"
)

// IsObject recognizes a JSON object, or an array of them. Other arrays are read as any literal.
func IsObject(text string) bool {
	rest, found := strings.CutPrefix(strings.TrimLeft(text, "[ \t\r\n"), "{")
	return found && objectKey().MatchString(rest)
}

var objectKey = grid.Lazy(`^\s*"(?:[^"\\]|\\.)*"\s*:`)

// A Value is a member of a JSON text that could hold a matrix.
type Value struct {
	grid.Member
	// ID is the JSON of the "id" of its object, if that is an element of an array.
	ID string
	// spans are the places of its matrices in the text.
	spans [][2]int
	// parent is the path of its object.
	parent string
}

// An Object is a JSON text, with all in it that could hold a matrix.
type Object struct {
	Values []Value
	// ID is the JSON of its member "id", or empty.
	ID string
	// source holds the text and the options.
	source grid.Grid
	text   string
	// sizes holds the members that state an order, by the path of their object.
	sizes map[string][]stated
}

// A stated order is a member such as "n": 3 or "shape": [3, 3].
type stated struct {
	key           string
	order, offset int
}

var sizeKeys = []string{".n", ".order", ".dim", ".dimension", ".size", ".shape", ".rows", ".cols", ".columns", ".nrow", ".ncol", ".nrows", ".ncols"}

// ParseObject walks over a JSON text. After an error, the object holds what came before.
func ParseObject(text string, options grid.Options) (*Object, error) {
	o := &Object{text: text, source: grid.Grid{Text: text, Options: options}, sizes: map[string][]stated{}}
	end, err := o.walk("", 0, len(text), 0)
	if err == nil && strings.TrimSpace(text[end:]) != "" {
		err = o.malformed(end)
	}
	return o, err
}

func (o *Object) malformed(offset int) error {
	return o.source.Wrap(offset, errors.New("the JSON is malformed, cut short or followed by more"))
}

// children visits the members of the object, or the elements of the array, at
// start. It returns where that ends.
func (o *Object) children(start, end int, visit func(step string, start, end int) error) (int, error) {
	decoder := json.NewDecoder(strings.NewReader(o.text[start:end]))
	opener, err := decoder.Token()
	for k := 0; err == nil && decoder.More(); k++ {
		step := "[" + strconv.Itoa(k) + "]"
		if opener == json.Delim('{') {
			key, _ := decoder.Token() // Decode meets the error again.
			step = "." + fmt.Sprint(key)
		}
		var value json.RawMessage
		if err = decoder.Decode(&value); err != nil {
			break
		}
		stop := start + int(decoder.InputOffset())
		if err := visit(step, stop-len(value), stop); err != nil {
			return 0, err
		}
	}
	if err == nil {
		_, err = decoder.Token()
	}
	if err != nil {
		return 0, o.malformed(start + int(decoder.InputOffset()))
	}
	return start + int(decoder.InputOffset()), nil
}

// walk collects the values within the object or array at start.
func (o *Object) walk(path string, start, end, depth int) (int, error) {
	if depth > grid.MaxNesting {
		return 0, o.source.Wrap(start, grid.ErrNesting)
	}
	id, first := "", len(o.Values)
	defer func() {
		for k := first; k < len(o.Values); k++ {
			o.Values[k].ID = cmp.Or(o.Values[k].ID, id)
		}
	}()
	return o.children(start, end, func(step string, start, end int) (err error) {
		text := o.text[start:end]
		// The shape is left to the reader of literals.
		v := Value{Member: grid.Member{Path: strings.TrimPrefix(path+step, "."), Rows: 2, Columns: 2, Count: 1}}
		inner := strings.TrimLeft(text, "[ \t\r\n")
		if sizes := strings.Split(strings.Trim(text, "[]"), ","); slices.Contains(sizeKeys, strings.ToLower(step)) && (text[0] != '[' || step == ".shape" || step == ".size") {
			if order, err := strconv.Atoi(strings.TrimSpace(sizes[0])); err == nil {
				o.sizes[path] = append(o.sizes[path], stated{step[1:], order, start})
			}
		}
		v.parent = path
		switch brackets := strings.Count(text[:len(text)-len(inner)], "["); {
		case path+step == ".id":
			o.ID = text
		case step == ".id" && brackets == 0 && text[0] != '{':
			id = text
		case text[0] == '"' && (strings.HasPrefix(text, `"[`) || IsCompact(text[1:])):
			v.spans = [][2]int{{start + 1, end - 1}}
		case text[0] == '{' || brackets > 0 && strings.Contains(inner, "{") || brackets == 1 && strings.Contains(inner, "["):
			_, err = o.walk(path+step, start, end, depth+1)
		case brackets == 2:
			v.spans = [][2]int{{start, end}}
		case brackets == 1 && o.source.Options.Shape == grid.Vector && strings.Trim(inner, "] \t\r\n") != "":
			v.spans, v.Rows, v.Columns = [][2]int{{start, end}}, 1, strings.Count(inner, ",")+1
		case brackets > 2:
			_, err = o.children(start, end, func(_ string, start, end int) error {
				v.spans = append(v.spans, [2]int{start, end})
				return nil
			})
		}
		v.Count = len(v.spans)
		if v.Count > 0 {
			o.Values = append(o.Values, v)
		}
		return err
	})
}

// Read reads matrix k of a value. Unless the user has named it, it must have any order that its object states.
func (o *Object) Read(v Value, k int) (g *grid.Grid, err error) {
	start, end, options := v.spans[k][0], v.spans[k][1], o.source.Options
	// The text of an object is as it came, so that its id stays the same.
	if plain := source.Plain(o.text[start:end]); o.text[start-1] == '"' || len(plain) != end-start {
		options.Format = grid.Auto
		g, err = Read(strings.ReplaceAll(plain, `\n`, "\n"), options)
	} else {
		g, err = literal.Source{Text: o.text, Start: start, End: end, Options: options, JSON: true, Settle: settle}.Read()
	}
	if err != nil || options.Variable != "" || options.Shape != grid.Square || v.Count > 1 {
		return g, err
	}
	for _, s := range o.sizes[v.parent] {
		if s.order != g.Order && (s.key != "size" || s.order != g.Order*g.Order) {
			return nil, o.source.Fail(s.offset, fmt.Sprintf("%s says %d, and the matrix has order %d; if that is no contradiction, name the matrix with --variable %s", grid.Quote(s.key), s.order, g.Order, v.Path))
		}
	}
	return g, nil
}

// Only reads the one matrix of the object, or the one that the options name.
func (o *Object) Only() (*grid.Grid, error) {
	options := o.source.Options
	if len(o.Values) == 0 {
		return nil, errors.New("the JSON object has no member that is an array of rows; with pandas, use to_json(orient=\"split\")")
	}
	members := make([]grid.Member, len(o.Values))
	for k, v := range o.Values {
		members[k] = v.Member
		if options.Shape != grid.Square && v.Rows > 1 { // Its shape is not known yet, and may suit.
			members[k].Rows, members[k].Columns = 1, max(options.Width, 2)
		}
	}
	k, notes, err := grid.Choose(members, options)
	if err != nil {
		return nil, err
	}
	g, err := o.Read(o.Values[k], 0)
	if err != nil {
		return nil, err
	}
	g.Notes = append(notes, g.Notes...)
	return g, nil
}

func (g *reader) readObject() error {
	o, err := ParseObject(g.Text, g.Options)
	if err != nil {
		return err
	}
	read, err := o.Only()
	if err == nil {
		*g.Grid = *read
	}
	return err
}

// OneMatrix reports whether a JSON text surely holds no more than one array of rows, and no other matrix.
func OneMatrix(text string) bool {
	arrays, depth, deepest := 0, 0, 0
	for k := 0; k < len(text); k++ {
		switch text[k] {
		case '#', '\\':
			return false
		case '[':
			depth++
			deepest = max(deepest, depth)
			if depth == 1 {
				arrays++
			}
		case ']':
			depth--
		}
	}
	return arrays <= 1 && deepest <= 2
}
