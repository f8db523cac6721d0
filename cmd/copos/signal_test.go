package main

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// run returns the output of a command line of copos that must end with the given status.
func run(t *testing.T, status int, line string) []byte {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command("copos", strings.Fields(line)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if exitStatus(err) != status {
		t.Fatalf("copos %s: %v, want status %d\n%s%s", line, err, status, out, &stderr)
	}
	return out
}

func save(t *testing.T, name string, data []byte) {
	t.Helper()
	if err := os.WriteFile(name, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

// A process is a run of copos in the background.
type process struct {
	*exec.Cmd
	out    bytes.Buffer
	done   chan struct{}
	status int
}

func start(t *testing.T, line string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "copos", strings.Fields(line)...), done: make(chan struct{})}
	p.Stdout, p.Stderr = &p.out, &p.out
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		p.status = exitStatus(p.Wait())
		close(p.done)
	}()
	return p
}

// awaitChange waits until the file exists and differs from old, or the process has ended.
func (p *process) awaitChange(file string, old []byte) {
	for {
		if now, err := os.ReadFile(file); err == nil && !bytes.Equal(now, old) {
			return
		}
		select {
		case <-p.done:
			return
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func (p *process) stop(signal os.Signal) int {
	_ = p.Process.Signal(signal) // It may have ended by itself.
	<-p.done
	return p.status
}

func TestResumeAfterKills(t *testing.T) {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(1, 1))
	save(t, "a.txt", run(t, 0, "gen hidden-horn --order 46 --support 30"))
	save(t, "graph.txt", run(t, 0, "gen graph --order 17 --density 0.6 --seed 3"))
	save(t, "b.txt", run(t, 0, "gen clique --gamma 5.2 graph.txt"))
	save(t, "box.lp", run(t, 0, "gen qp --order 26 --density 1 --seed 2"))
	for _, question := range []string{"test a.txt --strict", "test b.txt --strict --algorithm 1.2", "qp box.lp --gap 0"} {
		file := strings.Fields(question)[1]
		line := question + " --checkpoint run --checkpoint-interval 1ms --certificate proof"
		status := exitStatus(exec.Command("copos", strings.Fields(question)...).Run())
		want, _, _ := bytes.Cut(run(t, status, question), []byte("\n"))
		// finish resumes to the end, and starts over.
		finish := func() {
			if got := run(t, status, line); !bytes.HasPrefix(got, append(want, '\n')) {
				t.Fatalf("got %s, want %s", got, want)
			}
			run(t, 0, "verify "+file+" proof")
			if err := errors.Join(os.Remove("run"), os.Remove("proof")); err != nil {
				t.Fatal(err)
			}
		}
		for kills := 0; kills < 10; {
			old, _ := os.ReadFile("run") // It is missing at first.
			p := start(t, line+" --threads 1")
			if kills%2 == 1 {
				p.awaitChange("run", old)
			}
			time.Sleep(time.Duration(random.IntN(150)) * time.Millisecond)
			if got := p.stop(syscall.SIGKILL); got == -1 {
				kills++
			} else if finish(); got != status {
				t.Fatalf("status %d: %s", got, &p.out)
			}
		}
		finish()
	}
}

func TestSignalsEndInUndecidedAndSave(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.txt", run(t, 0, "gen hidden-horn --order 30"))
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		file := signal.String()
		p := start(t, "test a.txt --algorithm 1.3 --certificate proof --checkpoint "+file)
		p.awaitChange(file, nil)
		if status := p.stop(signal); status != 3 || !strings.HasPrefix(p.out.String(), "undecided\ninterrupted") {
			t.Errorf("%v: status %d\n%s", signal, status, &p.out)
		}
		if _, err := os.Stat("proof"); err == nil {
			t.Error("an undecided run wrote a certificate")
		}
		run(t, 3, "test a.txt --algorithm 1.3 --timeout 1ms --checkpoint "+file)
	}
}

func TestAHangUpLeavesNoTemporaryFile(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.txt", run(t, 0, "gen hidden-horn --order 30"))
	p := start(t, "test a.txt --algorithm 1.3 --certificate proof --checkpoint run")
	p.awaitChange("run", nil)
	status := p.stop(syscall.SIGHUP)
	if left, _ := filepath.Glob(".copos-*"); status != 3 || left != nil {
		t.Errorf("status %d, and the files %v", status, left)
	}
}
