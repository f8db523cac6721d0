package admm

import "copos/internal/trusted/tableau"

// float returns the midpoint (hi·2^64 + lo)·2^−FractionBits.
func float(hi int64, lo uint64) float64 {
	const unit = 1.0 / (1 << tableau.FractionBits)
	// Taking the low word as signed keeps small negative numbers accurate.
	return (float64(hi+int64(lo>>63))*(1<<64) + float64(int64(lo))) * unit
}

// EstimateS returns about S_pq·2^(Exp(p) + Exp(q)). Estimates guide a search, and prove nothing.
func EstimateS(n *tableau.Node, p, q int) float64 { return float(n.MidS(p, q)) }

// EstimateT returns about T_rp·2^(Exp(p) − RowExp(r)).
func EstimateT(n *tableau.Node, r, p int) float64 { return float(n.MidT(r, p)) }

// Noise is the size below which an estimate is likely to stand for zero.
const Noise = 0x1p-56
