package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var example = regexp.MustCompile("(?s)```(sh|python)\n([^`]*)```\n\n```text\n([^`]*)```")

// TestExamples runs each example of the manual that is followed by its output.
func TestExamples(t *testing.T) {
	t.Parallel()
	for page, count := range map[string]int{"programs.md": 2, "solve.md": 2, "qp.md": 2, "convex.md": 3, "integers.md": 3, "formulas.md": 5, "zeros.md": 2, "method.md": 1} {
		text, err := os.ReadFile(filepath.Join("../../docs", page))
		found := example.FindAllStringSubmatch(string(text), -1)
		if err != nil || len(found) != count {
			t.Fatalf("%s has %d examples: %v", page, len(found), err)
		}
		for _, e := range found {
			cmd := exec.Command(map[string]string{"sh": "sh", "python": "python3"}[e[1]], "-c", e[2])
			cmd.Dir = t.TempDir()
			out, err := cmd.CombinedOutput()
			if err != nil || strings.TrimSpace(string(out)) != strings.TrimSpace(e[3]) {
				t.Errorf("%s: %v\n%s\nprints\n%s", page, err, e[2], out)
			}
		}
	}
}
