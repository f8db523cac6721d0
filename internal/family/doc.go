// Package family generates test matrices, graphs and programs exactly, from seeds. It is what `copos gen` prints.
//
// boundary.go has the classical matrices on the boundary of the cone, random.go the seeded ones,
// program.go the programs, and graph.go the graphs, which are given by their adjacency matrices.
package family
