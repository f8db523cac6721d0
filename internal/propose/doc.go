// Package propose holds floating point, and the rounding of its results to exact candidates. A fault
// here can cost time, and cannot change a verdict.
//
// Start at descent, which finds witnesses, or at admm, the semidefinite bound, which finds covers. interior has
// interior-point methods for more digits, sparse one for large programs, cube the bound for binary ones,
// and subcone the paper's LPs, with clp as their solver. dense has the float
// matrices of them all, and rational the exact arithmetic that only solvers need. Both get idle threads from forkjoin.
package propose
