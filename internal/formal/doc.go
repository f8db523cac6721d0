// Package formal holds copos-check, a checker in Coq that is proved correct. docs/formal.md describes it.
//
// Start at Statement.v, which says what is proved. Checker.v proves that of the function accepts. Trees.v walks
// the steps, whose rules are in Pivots.v, Reductions.v, Graphs.v and Cones.v, to which Polyhedra.v leads.
// Those rest on Minimal.v, on Definite.v for covers,
// and on the algebra of Forms.v and Sums.v. Extract.v writes the checker as OCaml. main.ml and claims.ml run it
// on what reader.ml and certificate.ml have read, with the hints of factor_hint.ml and graph_hint.ml.
//
// The Go code here only tests the program, under the build tag formal.
package formal
