// Package problem holds a package for each question that a user asks.
//
// Start at decide, which answers `copos test`, and on which the others build. job gives a test its
// checkpoints and parts. member answers for the cones, with cp for complete positivity. stqp finds minima on the
// simplex and clique numbers, qp those of quadratic programs, and solve those of linear programs over the cone.
// sweep fills tables over γ.
package problem
