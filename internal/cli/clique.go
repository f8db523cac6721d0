package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/problem/stqp"
)

type cliqueRun struct {
	optimizeRun
	complement bool
}

type cliqueJSON struct {
	File         string           `json:"file"`
	Order        int              `json:"order"`
	Edges        int              `json:"edges"`
	Verdict      string           `json:"verdict"`
	CliqueNumber *int             `json:"clique_number"`
	Clique       []int            `json:"clique"`
	Lower        int              `json:"lower"`
	Upper        int              `json:"upper"`
	Complement   bool             `json:"complement"`
	Algorithm    decide.Algorithm `json:"algorithm"`
	Iterations   int64            `json:"iterations"`
	Seconds      float64          `json:"seconds"`
	Names        []string         `json:"names,omitempty"`
}

func (a *app) cliqueCommand() *cobra.Command {
	c := &cliqueRun{optimizeRun: optimizeRun{app: a, graphs: true}}
	cmd := &cobra.Command{
		Use:   "clique [GRAPH...]",
		Short: "Find the clique number of a graph, and a maximum clique",
		Long: `Find the clique number w of a graph: the least gamma for which gamma*(E - A) - E is copositive.
GRAPH is in DIMACS, graph6, sparse6, GML, GraphML or Pajek, an edge list, or an adjacency matrix.

Exit status: 0 optimal, 2 an error, 3 stopped with bounds.`,
		Example: `  copos clique graph.clq
  copos clique --complement --timeout 1m graph.clq
  copos clique --all graph.clq
  nauty-geng 8 | copos clique --each
  copos clique --certificate proof.txt graph.clq && copos verify graph.clq proof.txt`,
	}
	cmd.Flags().BoolVar(&c.complement, "complement", false, "find the stability number, and a maximum stable set")
	cmd.Flags().BoolVar(&c.all, "all", false, "list every maximum clique")
	registerGraphInput(cmd, &c.input)
	c.attach(cmd, c.bounds, c.answer)
	return cmd
}

func (c *cliqueRun) words() (number, set string) {
	if c.complement {
		return "stability number", "stable set"
	}
	return "clique number", "clique"
}

func (c *cliqueRun) bounds(lower, upper *big.Rat) string {
	number, _ := c.words()
	return lower.RatString() + " <= " + number + " <= " + upper.RatString()
}

func (c *cliqueRun) answer(ctx context.Context, s *subject) (report, error) {
	start, file := time.Now(), s.file
	input, err := s.read(ctx, graphs, c.input)
	if errors.Is(err, errStopped) {
		return c.stoppedEarly(ctx, s), nil
	} else if err != nil {
		return report{}, err
	}
	graph := input.Matrix
	if c.complement {
		graph = family.Complement(graph)
	}
	config, err := c.configure(s)
	if err != nil {
		return report{}, err
	}
	defer config.Steps.Close()
	var result stqp.CliqueResult
	if saved := c.savedOptimum(graph.Order()).Support(); saved != nil {
		result = stqp.CliqueResult{Clique: saved, Upper: len(saved), Gamma: big.NewRat(int64(len(saved)), 1)}
	} else if result, err = stqp.Clique(ctx, graph, config); err != nil {
		return report{}, s.blame(err)
	}
	all := optima{complete: graph.Order() == 0}
	if c.all && result.Gamma != nil && graph.Order() > 0 {
		proof := result.Certificate(graph)
		if all, err = c.listAll(ctx, s, graph, proof.Origin, proof.Vector, &result.Iterations, "clique"); err != nil {
			return report{}, err
		}
	}
	out := cliqueJSON{
		File: file, Order: graph.Order(), Verdict: "optimal", Lower: len(result.Clique), Upper: result.Upper,
		Complement: c.complement, Algorithm: c.algorithm, Iterations: result.Iterations, Seconds: seconds(start),
	}
	for range format.Edges(input.Matrix) {
		out.Edges++
	}
	out.Clique, out.Names = fromOne(result.Clique), namesOf(input, result.Clique)
	members := membersOf(input, result.Clique)
	number, set := c.words()
	r := report{headline: fmt.Sprint(number, " ", out.Lower), json: func() (string, error) { return jsonLine(out) }}
	if out.Lower == out.Upper && (s.certificate == "" || result.Gamma != nil) {
		out.CliqueNumber = &out.Lower
		r.gist = func() string { return strconv.Itoa(out.Lower) + "\t" + cmp.Or(strings.Join(members, ","), "-") }
	} else {
		r.gist = func() string { return fmt.Sprintf("%d..%d\t%s", out.Lower, out.Upper, strings.Join(members, ",")) }
		r.status, r.headline, out.Verdict = undecided, "undecided", "undecided"
		r.add(c.bounds(big.NewRat(int64(out.Lower), 1), big.NewRat(int64(out.Upper), 1)), whyStopped(ctx, c.limits, out.Iterations, ""))
	}
	r.verdict = out.Verdict
	if c.all && r.status == yes {
		c.addAll(&r, all, input, set)
		out.Verdict = r.verdict
	} else {
		r.add(set + ": " + strings.Join(members, " "))
	}
	lines := r.more
	r.more = func() (more []string) {
		if lines != nil {
			more = lines()
		}
		return append(more, fmt.Sprintf("algorithm %s: %d vertices, %s, %s, %.3f s", c.algorithm, out.Order, count(int64(out.Edges), "edge"), count(out.Iterations, "iteration"), out.Seconds))
	}
	if s.certificate == "" || r.status != yes || c.all && out.Order > 0 {
		return r, nil
	}
	if out.Order == 0 {
		s.note("a graph without vertices has no matrix, so no certificate was written")
		return r, nil
	}
	return r, s.certify(result.Certificate(graph), config.Steps)
}

// namesOf returns what the file calls the vertices, or nil if it numbers them.
func namesOf(input *format.Input, vertices []int) (names []string) {
	for k := 0; input.Names != nil && k < len(vertices); k++ {
		names = append(names, input.Names[vertices[k]])
	}
	return names
}

// membersOf words the vertices.
func membersOf(input *format.Input, vertices []int) (members []string) {
	for _, v := range vertices {
		if input.Names == nil {
			members = append(members, strconv.Itoa(v+1))
		} else {
			members = append(members, word(input.Names[v]))
		}
	}
	return members
}

// addAll adds the list of all maximum cliques to a report.
func (c *cliqueRun) addAll(r *report, all optima, input *format.Input, set string) {
	keys := struct {
		Cliques  [][]int    `json:"cliques"`
		Names    [][]string `json:"cliques_names,omitempty"`
		Complete bool       `json:"complete"`
	}{Cliques: [][]int{}, Complete: all.complete}
	for k := 0; c.json && k < len(all.points); k++ {
		keys.Cliques = append(keys.Cliques, fromOne(all.points[k].Index))
		if input.Names != nil {
			keys.Names = append(keys.Names, namesOf(input, all.points[k].Index))
		}
	}
	amend(r, all, keys)
	each := func(separator string) (lines []string) {
		for _, z := range all.points {
			lines = append(lines, strings.Join(membersOf(input, z.Index), separator))
		}
		return lines
	}
	number, _, _ := strings.Cut(r.gist(), "\t")
	r.gist = func() string { return number + "\t" + cmp.Or(strings.Join(each(","), ";"), "-") }
	r.more = func() []string { return append([]string{all.heading("maximum " + set)}, each(" ")...) }
}
