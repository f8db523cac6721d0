package cli

import (
	"slices"
	"strings"
)

// fitted returns a message without its advice on flags that the running command lacks.
func (a *app) fitted(message string) string {
	if a.running == nil {
		return message
	}
	// The tolerance of convert is for the constraints of a program, and does nothing for an entry.
	return withAdviceOn(message, func(flag string) bool {
		return a.running.Flags().Lookup(flag) != nil && (flag != "tolerance" || a.running.Name() != "convert")
	})
}

// withAdviceOn leaves out each later clause that names a flag which is not
// offered. A clause that quotes a whole command stays.
func withAdviceOn(message string, offered func(flag string) bool) string {
	clauses := strings.Split(message, "; ")
	advice := slices.DeleteFunc(clauses[1:], func(clause string) bool {
		_, rest, _ := strings.Cut(" "+clause, " --")
		flag := rest[:len(rest)-len(strings.TrimLeft(rest, "abcdefghijklmnopqrstuvwxyz-"))]
		return len(flag) > 2 && !strings.ContainsAny(clause, "`\"") && !offered(flag) || flag == "variable" && !offered(flag)
	})
	return strings.Join(clauses[:1+len(advice)], "; ")
}

const roundingNote = "the value is so slightly negative that rounding in the input's last digits could explain it; if the entries are approximate, use --tolerance EPS to allow for that"

const nearZeroNote = "x'Ax comes very near zero, where the input's last digits may decide; if the entries are approximate, use --tolerance EPS, which is also faster"

const unprovedNote = "nothing is proved exactly, so no certificate was written"
