// Package search holds the tree searches, which find proofs. None of it needs trust.
//
// Start at pool, which runs any search on all cores, and keeps its open nodes as tasks. pivot is the default
// search, with its kernels in lanes. region serves quadratic programs, with convex for the convex ones,
// facet polyhedral cones, and clique graph matrices. bisect is the
// paper's algorithms, and noise looks within rounding errors. Each tells its steps to a log of package record,
// which writes certificates.
package search
