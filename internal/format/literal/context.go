package literal

import (
	"strings"
	"unicode"

	"copos/internal/format/grid"
)

func isWordRune(r rune) bool { return unicode.IsLetter(r) || r == '_' }

var (
	// dangling matches the end of a line that awaits an operand.
	dangling = grid.Lazy(`(?:[-+*/^%@&|\\×·~!<>]=|[-+*/^@&\\×·~]|%\S*%|\|>|\.\.\.|\\[a-z]+)$`)
	// decorated matches a line that is framed, or ends as a word does, and so awaits nothing.
	decorated = grid.Lazy(`(?:--|==|\*\*\*|~~|\*/|<-|\+\+)$|^\*+[^*].*\*$|^[^=]*\pL +\pL[^=]*?(?:\pL[-+*]|\pL\.\.\.|\pL\\\\)$|^\\(?:centering|noindent|maketitle)$`)
	// arithmetic matches a line of numbers and operators.
	arithmetic = grid.Lazy(`^(?:[-+*/^(). {}]|\\[dt]?frac|\\sqrt|\\pi)*\d(?:[-+*/^(). {}\d]|[eE][-+]?\d)*$`)
	// sentence matches a line that LaTeX would not set as mathematics.
	sentence    = grid.Lazy(`^\\(?:begin|end|documentclass|usepackage|caption|label|centering|noindent|maketitle|(?:sub)*section)\b|^[^\\]*\pL{3}|[.:]$|^\x60{3}`)
	openComment = grid.Lazy(`(?m)^[ \t]*[%#]\{[ \t]*$|^[ \t]*#=(?:[^=#]|$)`)
	shutComment = grid.Lazy(`(?m)^[ \t]*[%#]\}[ \t]*$|=#`)
	// aside matches a parenthesis in prose.
	aside    = grid.Lazy(`^\w \(\pL+ +\pL`)
	trailing = grid.Lazy(`(?:^|\s)(?:#|%\s|//\s).*`)
	// commentMark matches what starts a comment in some language.
	commentMark = grid.Lazy(`#|%|//|/\*|\(\*|\.\.\.`)
	// unfinished matches a value that ends in an operator, and rule a line that ends in a frame.
	unfinished = grid.Lazy(`(?:[-+*/^@&|\\×·~!=]|[ \d][<>]|%\S*%)\s*$`)
	rule       = grid.Lazy(`(?:---|===|\*\*\*|~~~)$`)
	// blockMark matches what starts a comment of several lines.
	blockMark = grid.Lazy(`#=|[(/]\*|[%#]\{`)
	// ranging matches a line that ends within a range of R.
	ranging = grid.Lazy(`(?:=|<-) *[-+\d.()]+ *:$`)
	// parameter matches a head of plain text that ends in a caption or a name in lower case, and matrixName those that a matrix may have.
	parameter  = grid.Lazy(`^[^$\\]*(?:\b[a-z]\w* *(?:=|<-|:=?)|\pL{3}:)$`)
	matrixName = grid.Lazy(`\b(?:[ahmq]|(?:mat|hess|cov|sigma)\w*) *(?:=|<-|:=?)$`)
	// multiplier matches a sign, or the end of a product.
	multiplier = grid.Lazy(`^-$|(?:\w +|[\d)])\.?\*$`)
)

// code returns a line without its comment and the space around it.
func code(line string) string {
	line = strings.TrimSpace(line)
	if strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//") {
		return ""
	}
	return strings.TrimSpace(trailing().ReplaceAllString(line, ""))
}

func withoutPrompt(line string) string {
	return strings.TrimSpace(line[len(prompt().FindString(line)):])
}

// dangles reports whether s ends in an operator that is no decoration.
func dangles(s string) bool { return dangling().MatchString(s) && !decorated().MatchString(s) }

// assigns reports whether a head is an assignment, and not only a prompt or a caption.
func assigns(head string) bool { return strings.ContainsAny(head, "=<") }

// RunsOn reports whether a line could be part of an expression that goes on below it.
func RunsOn(line string) bool {
	line = withoutPrompt(code(line))
	return line == "-" || dangles(line) || arithmetic().MatchString(line) && !date().MatchString(line)
}

// isFactor reports whether a statement is a number that may be meant to multiply what follows: one that is not named as a parameter.
func isFactor(statement string) bool {
	head := statement[:Head(statement)]
	if parameter().MatchString(head) && !matrixName().MatchString(head) {
		return false
	}
	return arithmetic().MatchString(strings.TrimSpace(statement[len(head):])) && !date().MatchString(statement)
}

// awaitsOperand reports whether a line is code that ends in an operator, wherever its comment may start.
// It is code if it assigns, continues a line of code, or is a plain factor.
func awaitsOperand(line string, continues bool) bool {
	const mostMarks = 16
	line = withoutPrompt(line)
	head := line[:Head(line)]
	isCode := continues || assigns(head) || strings.HasPrefix(line, "=") && !strings.HasPrefix(line, "==")
	cuts := commentMark().FindAllStringIndex(line, mostMarks)
	if isCode || cuts == nil {
		cuts = append(cuts, []int{len(line), len(line)})
	}
	for _, cut := range cuts {
		before := strings.TrimSpace(line[:cut[0]])
		if isCode && cut[0] > len(head) && unfinished().MatchString(line[len(head):cut[0]]) && !rule().MatchString(before) {
			return true
		}
		if isCode && line[cut[0]:cut[1]] == "..." && strings.TrimRightFunc(before, isWordRune) != before {
			return true
		}
		if (arithmetic().MatchString(before) || multiplier().MatchString(before)) && dangles(before) {
			return true
		}
	}
	return false
}

// awaiting returns the start of the first line of text that awaits an operand and has only comments below it, or its length.
func awaiting(text string) int {
	start, offset, inBlock := len(text), 0, false
	for line := range strings.Lines(text) {
		inBlock = inBlock || blockMark().MatchString(line)
		if awaitsOperand(line, start < len(text)) {
			start = min(start, offset)
		} else if !inBlock && strings.TrimSpace(commentMark().Split(line, 2)[0]) != "" {
			start = len(text)
		}
		inBlock = inBlock && start < len(text)
		offset += len(line)
	}
	return start
}

// joins reports whether a line may belong to the statement that starts in the line below it, whose matrix starts with opener.
func joins(line, below, opener string) bool {
	bare, head := code(line), below[:Head(below)]
	isTeX := strings.HasPrefix(opener, `\begin`)
	switch {
	case assigns(head) && !isTeX:
		return RunsOn(line) && arithmetic().MatchString(bare)
	case RunsOn(line), opener[0] == '(' && ranging().MatchString(bare):
		return true
	case head != "":
		return false
	case isTeX && !strings.Contains(bare, "$") && !sentence().MatchString(bare) && !strings.HasSuffix(bare, "=") && bare != `\[`:
		return true
	}
	return isFactor(bare)
}

// Statement returns where the statement starts whose first bracket is at opener. The lines
// above that are titles or other statements: they close their brackets, and await nothing.
func Statement(text string, opener int) (int, error) {
	start := strings.LastIndexByte(text[:opener], '\n') + 1
	above := text[:start]
	if opens := openComment().FindAllStringIndex(above, -1); len(opens) > len(shutComment().FindAllString(above, -1)) {
		return 0, (&grid.Grid{Text: text}).Fail(opens[len(opens)-1][0], "the matrix lies within this comment: delete the one or the other")
	}
	if k := strings.LastIndexByte(text[start:opener], ';'); k >= 0 && !strings.ContainsAny(text[start:start+k], "([{#%\\") {
		if Head(firstLine(text[start+k+1:])) > 0 || !isFactor(text[start:start+k]) {
			return start + k + 1, nil
		}
	}
	start = min(start, unclosed(above, strings.HasPrefix(text[opener:], `\begin`)))
	if Head(firstLine(text[start:])) == 0 {
		start = awaiting(text[:start])
	}
	for at := start; at > 0; {
		previous := strings.LastIndexByte(text[:at-1], '\n') + 1
		line := text[previous:at]
		at = previous
		if code(line) == "" {
			continue
		}
		if !joins(line, firstLine(text[start:]), text[opener:]) {
			break
		}
		start = previous
	}
	return start, nil
}

// unclosed returns the start of the line with the first bracket that text leaves open, or its length.
func unclosed(text string, isTeX bool) int {
	var open []int
	offset := 0
	for line := range strings.Lines(text) {
		bare := code(line)
		for k := range len(bare) {
			switch {
			case k > 0 && bare[k-1] == '\\' && isTeX, bare[k] == '(' && aside().MatchString(bare[max(k-2, 0):]):
			case strings.IndexByte("([{", bare[k]) >= 0:
				open = append(open, offset)
			case strings.IndexByte(")]}", bare[k]) >= 0 && len(open) > 0:
				open = open[:len(open)-1]
			}
		}
		offset += len(line)
	}
	return append(open, len(text))[0]
}
