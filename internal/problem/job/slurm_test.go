package job

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestSlurmTasksShareManyParts(t *testing.T) {
	var parts []string
	for k := range 2500 {
		parts = append(parts, fmt.Sprintf("/run/%d.part", k))
	}
	path := filepath.Join(t.TempDir(), "slurm.sh")
	if err := writeSlurm(path, "test", parts, "/run"); err != nil {
		t.Fatal(err)
	}
	if script, _ := os.ReadFile(path); !strings.Contains(string(script), "--array=0-999\n") {
		t.Error("the array is not of 1000 tasks")
	}
	for task, want := range map[string]string{"0": "0 1000 2000", "499": "499 1499 2499", "999": "999 1999"} {
		cmd := exec.Command("bash", path)
		cmd.Env = append(os.Environ(), "COPOS=echo", "SLURM_ARRAY_TASK_ID="+task)
		out, err := cmd.Output()
		got := strings.Fields(strings.NewReplacer("test --threads 1 -- /run/", "", ".part", "").Replace(string(out)))
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("task %s ran %q (%v), want %s", task, out, err, want)
		}
	}
}
