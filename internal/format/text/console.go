package text

import (
	"math/big"
	"strings"

	"copos/internal/format/grid"
)

var (
	// inputPrompt matches what a console prints before a statement, and morePrompt before its further lines.
	inputPrompt = grid.Lazy(`^ *(?:>{1,3}|julia>|sage:|octave:\d+>|In ?\[\d+\]:=?)(?: |\n|$)`)
	morePrompt  = grid.Lazy(`^(?: *\.{3,4}:|\.\.\.|\+)(?: |\n|$)`)
	// outputMark matches what knitr and reprex print before each line of a result, and Maple within one.
	outputMark = grid.Lazy(`^(?:##|#>)(?: |\n|$)`)
	mapleName  = grid.Lazy(`^ +\w+ := \[`)
	// sketched matches an echo that leaves out entries, or draws them as Maple does.
	sketched = grid.Lazy(`[⋮…]|\.\.\.|^(?:\s*\[[^\[\]\n]*\]\n?)+\s*$`)
)

// A session is text from a console, cut into statements and their echoes. Its prompts are blanked, so that all keeps its place.
type session struct {
	text  []byte
	turns []turn
}

// A turn is a statement or an echo, from start to end.
type turn struct {
	start, end int
	echo       bool
}

// parseSession returns nil for a text without prompts.
func parseSession(text string) *session {
	const longest = 1 << 26 // Nobody pastes more.
	knitted := strings.HasPrefix(text, "## ") || strings.Contains(text, "\n## ") || strings.Contains(text, "#> ")
	if len(text) > longest || !knitted && !strings.ContainsAny(text, ">:") {
		return nil
	}
	s, offset, depth, marked := &session{text: []byte(text)}, 0, 0, false
	for line := range strings.Lines(text) {
		blank := func(length int) {
			copy(s.text[offset:], strings.Repeat(" ", len(strings.TrimSuffix(line[:length], "\n"))))
		}
		input, more, output := inputPrompt().FindString(line), morePrompt().FindString(line), outputMark().FindString(line)
		afterInput := len(s.turns) > 0 && !s.turns[len(s.turns)-1].echo
		t := turn{offset, offset + len(line), input == "" && (output != "" || !knitted)}
		blank(len(input + output))
		if m := mapleName().FindString(line); m != "" && depth <= 0 {
			blank(len(m) - 1)
		}
		marked = marked || input+output != ""
		switch body := strings.TrimSpace(line[len(input+output):]); {
		case body == "" || IsComment(body) || strings.HasPrefix(body, "```"):
			blank(len(line))
		case afterInput && input+output == "" && (more != "" || depth > 0):
			blank(len(more))
			s.turns[len(s.turns)-1].end = t.end
		case t.echo && len(s.turns) > 0 && !afterInput:
			s.turns[len(s.turns)-1].end = t.end
		case !t.echo && input == "" && strings.ContainsAny(body[:1], "0123456789+-."):
			return nil // These are rows with comments among them.
		default:
			s.turns, depth = append(s.turns, t), 0
		}
		for _, c := range s.text[t.start:t.end] {
			depth += int(bracketSteps[c])
		}
		offset = t.end
	}
	if !marked || s.turns == nil {
		return nil
	}
	return s
}

// read reads the turns from first to last alone.
func (s *session) read(first, last int, options grid.Options) (*grid.Grid, error) {
	before := string(s.text[:s.turns[first].start])
	options.Origin.Lines += strings.Count(before, "\n")
	g := &reader{&grid.Grid{Text: string(s.text[len(before):s.turns[last].end]), Options: options}}
	return g.Grid, g.read()
}

// subject reads the value of the last statement. That is its echo, or the literal that was typed if the echo is that, rounded.
func (s *session) subject(options grid.Options) (*grid.Grid, error) {
	const lookBack = 4
	last := len(s.turns) - 1
	shown, err := s.read(last, last, options)
	if !s.turns[last].echo {
		return shown, err
	}
	for k := last - 1; k >= max(last-lookBack, 0); k-- {
		if s.turns[k].echo || !IsLiteral(string(s.text[s.turns[k].start:s.turns[k].end])) {
			continue
		}
		typed, typedErr := s.read(k, k, options)
		switch {
		case typedErr != nil:
		case err == nil && displays(shown, typed), err != nil && k == last-1 && sketched().MatchString(shown.Text):
			return typed, nil
		case err == nil && k == last-1:
			return nil, shown.Fail(0, "this echo is not the matrix of the statement above it: keep one of the two")
		}
	}
	return shown, err
}

// displays reports whether each entry that is shown is the typed one, up to its last digit.
func displays(shown, typed *grid.Grid) bool {
	if shown.Order != typed.Order || shown.Width() != typed.Width() {
		return false
	}
	exact := typed.Exactly()
	for i, row := range shown.Exactly() {
		for j, v := range row {
			unit := shown.LastPlace(shown.At(i, j))
			if shown.Factor != nil {
				unit.Abs(unit.Mul(unit, shown.Factor))
			}
			if difference := new(big.Rat).Sub(v, exact[i][j]); difference.Abs(difference).Cmp(unit) > 0 {
				return false
			}
		}
	}
	return true
}
