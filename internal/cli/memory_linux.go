package cli

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// stderrVariable tells a supervised process which descriptor is the user's standard error.
const stderrVariable = "COPOS_SUPERVISED_STDERR"

// exhausted are what the Go runtime and CLP say when the address space runs out.
var exhausted = []string{"out of memory", "cannot allocate memory", "pthread_create failed", "failed to create new OS thread", "failed to reserve", "bad_alloc"}

// supervise guards a run under a limit on address space. Go cannot recover when
// that runs out, so the work is done by a second process, and this one turns its
// crash into a message. It reports false if the caller is to do the work itself.
func supervise() (status, bool) {
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &limit); err != nil || limit.Cur > math.MaxInt64 {
		return 0, false
	}
	if fd, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		os.Stderr = os.NewFile(uintptr(fd), "/dev/stderr")
		debug.SetMemoryLimit(int64(limit.Cur / 2)) // The runtime reserves much that it never uses.
		return 0, false
	}
	program, err := os.Executable()
	fd, dupErr := unix.Dup(unix.Stderr)
	if err != nil || dupErr != nil {
		return 0, false
	}
	var crash bytes.Buffer
	cmd := &exec.Cmd{
		Path: program, Args: os.Args, Env: append(os.Environ(), stderrVariable+"="+strconv.Itoa(fd)),
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: &crash, SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, stopSignals()...)
	runtime.LockOSThread() // Pdeathsig watches the thread that started the process.
	if cmd.Start() != nil {
		signal.Stop(signals)
		return 0, false
	}
	go func() {
		for s := range signals {
			_ = cmd.Process.Signal(s) // It may have ended.
		}
	}()
	_ = cmd.Wait() // The state says how it ended.
	if slices.ContainsFunc(exhausted, func(s string) bool { return strings.Contains(crash.String(), s) }) {
		new(console).warn(fmt.Sprintf("%s: out of memory, under the limit of %d MiB on address space (ulimit -v)", strings.Join(os.Args[1:], " "), limit.Cur>>20))
		return failed, true
	}
	_, _ = crash.WriteTo(os.Stderr) // There is nowhere to report a failure.
	if ended, ok := cmd.ProcessState.Sys().(syscall.WaitStatus); ok && ended.Signaled() {
		return status(128 + ended.Signal()), true
	}
	return status(cmd.ProcessState.ExitCode()), true
}
