package format

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// isObject recognizes a JSON object. A JSON array is read as any other literal.
func isObject(text string) bool {
	return strings.HasPrefix(text, "{") && strings.HasPrefix(strings.TrimLeft(text[1:], " \t\n"), `"`)
}

// readObject reads the member of a JSON object that is an array of arrays.
func (g *grid) readObject() error {
	decoder := json.NewDecoder(strings.NewReader(g.text))
	var names []string
	var spans [][2]int
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		var value json.RawMessage
		if key, err = decoder.Token(); err != nil {
			break
		}
		if err = decoder.Decode(&value); err == nil && value[0] == '[' {
			if end := int(decoder.InputOffset()); strings.HasPrefix(strings.TrimLeft(g.text[end-len(value)+1:end], " \t\n"), "[") {
				names, spans = append(names, fmt.Sprint(key)), append(spans, [2]int{end - len(value), end})
			}
		}
	}
	if err == nil {
		_, err = decoder.Token()
	}
	if err != nil || strings.TrimSpace(g.text[decoder.InputOffset():]) != "" {
		return g.fail(int(decoder.InputOffset()), "the JSON is malformed, cut short or followed by more")
	}
	k, err := choose(names, g.options.Variable, "the JSON object has no member that is an array of rows; with pandas, use to_json(orient=\"split\")")
	if err != nil {
		return err
	}
	return g.readLiteral(spans[k][0], spans[k][1], false)
}

// choose returns the place in names of the matrix to read.
func choose(names []string, variable, none string) (int, error) {
	var quoted []string
	for _, name := range names[:min(len(names), 20)] {
		quoted = append(quoted, quote(name))
	}
	switch k := slices.Index(names, variable); {
	case len(names) == 0:
		return 0, errors.New(none)
	case variable == "" && len(names) > 1:
		return 0, fmt.Errorf("there are several matrices (%s): choose one with --variable", strings.Join(quoted, ", "))
	case variable == "":
		return 0, nil
	case k < 0:
		return 0, fmt.Errorf("no matrix is named %s: --variable can be %s", quote(variable), strings.Join(quoted, ", "))
	default:
		return k, nil
	}
}
