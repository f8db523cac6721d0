// Package facet is the search on a polyhedral cone, which docs/method.md describes. It runs in
// package pool, on the nodes of package polyhedral. With a coordinate t, it finds the largest γ for
// which q − γ·t² is nonnegative there, and so the minimum of a quadratic program.
//
// search.go holds what the workers share, state.go a node, and explore.go walks the tree. exact.go and redundant.go
// reduce a node, and corner.go hands it to the orthant. frame.go and view.go turn it into floats, on which hunt.go looks for low
// points, convex.go for their multipliers, bound.go for a cover, and branch.go for the next step.
package facet
