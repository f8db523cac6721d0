package chart

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLabelsArePowersOfTen(t *testing.T) {
	s, path := Series{Name: "auto"}, filepath.Join(t.TempDir(), "plot.svg")
	s.Add(1, 2e-6)
	s.Add(2, 0.5)
	if err := Save(path, []Panel{{Series: []Series{s}}}); err != nil {
		t.Fatal(err)
	}
	svg, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, label := range []string{"1e-06", "1e-05", "0.0001", "0.1", "auto"} {
		if !strings.Contains(string(svg), ">"+label+"<") {
			t.Errorf("the plot lacks the label %s", label)
		}
	}
}
