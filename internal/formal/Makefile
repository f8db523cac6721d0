# Checks the proofs and builds copos-check. The top Makefile runs this on a copy in build/formal.
SOURCES = integer.ml proved.ml reader.ml certificate.ml factor_hint.ml graph_hint.ml trees.ml claims.ml quadratic.ml polynomial.ml expect.ml main.ml
.DELETE_ON_ERROR:

../copos-check: $(SOURCES)
	ocamlfind ocamlopt -inline 100 -package zarith,zip,sha,str -linkpkg proved.mli $^ -o $@

# The theorem may rest on nothing but the axioms of the standard library's real numbers.
proved.ml: Extract.v axioms.txt Checker.vo
	coqc -Q . Copos $< > assumptions.txt
	grep -v '^ ' assumptions.txt | cut -d ' ' -f 1 | LC_ALL=C sort | diff axioms.txt -

%.vo: %.v
	coqc -Q . Copos $<

Sums.vo: Statement.vo
Forms.vo: Sums.vo
Definite.vo Minimal.vo Polynomials.vo: Forms.vo
Reductions.vo Graphs.vo: Minimal.vo
Pivots.vo Cones.vo Higher.vo: Minimal.vo Definite.vo
Regions.vo: Polynomials.vo Cones.vo
Programs.vo: Regions.vo Polyhedra.vo
Trees.vo: Pivots.vo Reductions.vo Graphs.vo Regions.vo Higher.vo
Homogeneous.vo: Higher.vo Values.vo
Zeros.vo: Graphs.vo Values.vo
Polyhedra.vo: Cones.vo
Values.vo: Polyhedra.vo
Members.vo Pencils.vo: Trees.vo Values.vo
Checker.vo: Members.vo Pencils.vo Programs.vo Homogeneous.vo Zeros.vo
