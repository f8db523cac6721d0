// Package lanes holds the vector kernels of the pivot search's first tier. Each has a
// portable twin; those of Loops give the same bits as tableau.Portable, which the checker runs.
package lanes

import "copos/internal/trusted/tableau"

// Loops are the fastest of the first tier on this machine.
var Loops = tableau.Portable

// Negativity returns about Σ weight[k]·row[k]² over the negative entries of a padded row
// of the first tier. It is zero only if none with a positive weight is negative.
var Negativity = negativityGo

func negativityGo(row []int64, weight []float32) float32 {
	var sum float32
	for k, v := range row {
		x := float32(min(int32(v>>32), 0))
		sum += x * x * weight[k]
	}
	return sum
}
