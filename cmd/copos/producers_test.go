package main

import (
	"os/exec"
	"testing"
)

func TestReadersAgreeWithProducers(t *testing.T) {
	t.Parallel()
	copos, err := exec.LookPath("copos")
	if err != nil {
		t.Fatal(err)
	}
	if exec.Command("../../.ci/python", "-c", "import numpy, networkx").Run() != nil {
		t.Skip("NumPy or NetworkX is missing: make test installs them")
	}
	if out, err := exec.Command("../../.ci/python", "-B", "../../internal/tools/producers/main.py", copos, "--quick", "--files", "350").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
