//go:build !linux

package cli

// supervise guards a run under a limit on address space, which only Linux enforces.
func supervise() (status, bool) { return 0, false }
