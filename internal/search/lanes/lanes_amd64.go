//go:build !purego

package lanes

import (
	"golang.org/x/sys/cpu"

	"copos/internal/trusted/tableau"
)

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		Loops = tableau.Loops{Update: updateAVX2, Sift: siftAVX2, Signs: signsAVX2}
		Negativity = negativityAVX2
	}
}

//go:noescape
func updateAVX2(out, row []int64, from []int32, ratio []int64, f int64)

//go:noescape
func siftAVX2(column, diag []int64, s *tableau.Sieve, keep, gone tableau.Set)

//go:noescape
func signsAVX2(row []int64, radius int64, positive tableau.Set) int

//go:noescape
func negativityAVX2(row []int64, weight []float32) float32
