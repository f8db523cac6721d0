package job

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"copos/internal/format/safefile"
)

const slurmScript = `#!/bin/bash
#SBATCH --job-name=copos
#SBATCH --array=0-%d
#SBATCH --cpus-per-task=1
#SBATCH --requeue

# Submit with sbatch. A task that is stopped resumes when it is submitted again.
# Set COPOS if the program has another path on the nodes. Afterwards, run
# "copos merge" on the directory in $home. A task that finds a witness exits 1, so
# a job that merges must wait with --dependency=afterany, and not afterok.
program=%s
home=%s
tasks=%d
parts=(
%s)
status=0
for ((k = SLURM_ARRAY_TASK_ID; k < ${#parts[@]} && status == 0; k += tasks)); do
  "${COPOS:-$program}" %s --threads "${SLURM_CPUS_PER_TASK:-1}" -- "${parts[k]}" &
  trap 'kill $!; wait $!; exit' INT TERM
  wait $!
  status=$?
done
exit $status
`

// maxTasks keeps an array within Slurm's default MaxArraySize of 1001.
const maxTasks = 1000

// shellQuote returns s as one word of the shell.
func shellQuote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }

// writeSlurm writes an array job whose tasks take the parts in turn. Paths stay out of
// the #SBATCH lines and the comments, where quoting would not hold.
func writeSlurm(path, command string, parts []string, home string) error {
	program, err := os.Executable()
	if err != nil {
		program = "copos"
	}
	var words []string
	for _, file := range append([]string{home}, parts...) {
		if file, err = filepath.Abs(file); err != nil {
			return err
		}
		words = append(words, shellQuote(file))
	}
	return safefile.Write(path, func(w io.Writer) error {
		tasks := min(len(parts), maxTasks)
		_, err := fmt.Fprintf(w, slurmScript, tasks-1, shellQuote(program), words[0], tasks, "  "+strings.Join(words[1:], "\n  ")+"\n", command)
		return err
	})
}
