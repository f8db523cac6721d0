"""Graphs as NetworkX, pandas and R write them."""
import io
import json
from itertools import combinations
from random import Random
from typing import TYPE_CHECKING

from case import Case, Edges, labels
from outputs import written

if TYPE_CHECKING:
    import networkx

Vertex = int | str


def edge_list(rng: Random) -> list[tuple[Vertex, Vertex]]:
    order, start = rng.randint(4, 10), rng.choice([0, 1, 5])
    vertices: list[Vertex] = list(labels(rng, order)) if rng.random() < 0.5 else list(range(start, start + order))
    pairs = list(combinations(vertices, 2))
    chosen = rng.sample(pairs, rng.randint(1, len(pairs)))
    return sorted(chosen) if rng.random() < 0.5 else chosen


def named(edges: list[tuple[Vertex, Vertex]]) -> Edges:
    return {frozenset(map(str, edge)) for edge in edges}


def unusual(rng: Random, graph: "networkx.Graph") -> bytes:
    """Return what one of NetworkX's other writers makes of a graph. copos may refuse it."""
    import networkx as nx
    out, way = io.BytesIO(), rng.randrange(7)
    if way == 0:
        nx.write_gexf(graph, out)
    elif way < 5:
        out.write(json.dumps([nx.node_link_data, nx.adjacency_data, nx.cytoscape_data, nx.to_dict_of_lists][way - 1](graph)).encode())
    elif way == 5:
        out.write("\n".join(nx.generate_multiline_adjlist(graph)).encode())
    else:
        out.write(nx.forest_str(nx.bfs_tree(graph, next(iter(graph)))).encode() if hasattr(nx, "forest_str") else "\n".join(nx.generate_network_text(graph)).encode())
    return out.getvalue()


def from_networkx(rng: Random, count: int) -> list[Case]:
    import networkx as nx
    import numpy as np
    cases = []
    for _ in range(count):
        edges, graph, weights = edge_list(rng), nx.Graph(), rng.randrange(3)
        for u, v in edges:
            graph.add_edge(u, v, **[{}, {"weight": rng.randint(1, 9)}, {"weight": round(rng.random(), 3), "colour": "dark red"}][weights])
        out, way = io.BytesIO(), rng.randrange(14)
        if way == 13:
            graph = nx.convert_node_labels_to_integers(graph, first_label=1)
            rng.choice([nx.write_graph6, nx.write_sparse6])(graph, out, header=rng.random() < 0.5)
            cases.append(Case("NetworkX graphs", out.getvalue(), edges=named(list(graph.edges))))
            continue
        if way > 10:
            cases.append(Case("NetworkX graphs", unusual(rng, graph), edges=named(edges), plain=False))
            continue
        if way > 8:
            [nx.write_adjlist, nx.write_multiline_adjlist][way - 9](graph, out, delimiter=rng.choice("  ,\t"))
        elif way < 2:
            nx.write_edgelist(graph, out, delimiter=rng.choice("  ,\t"), data=way == 0)
        elif way < 6:
            [nx.write_weighted_edgelist, nx.write_gml, nx.write_graphml, nx.write_pajek][way - 2](graph, out)
        elif way == 6 or isinstance(edges[0][0], str):
            out.write(rng.choice([str(graph.edges), repr(graph.edges), str(list(graph.edges(data=True)))]).encode())
        elif way == 7:
            np.save(out, np.array(graph.edges))
        else:
            out.write(str(np.array(graph.edges)).encode())
        cases.append(Case("NetworkX graphs", out.getvalue(), edges=named(edges)))
    return cases


HEADERS = [("source", "target"), ("from", "to"), ("u", "v"), ("Node1", "Node2"), ("src", "dst")]


def from_pandas(rng: Random, count: int) -> list[Case]:
    import pandas as pd
    cases = []
    for _ in range(count):
        edges = edge_list(rng)
        table = pd.DataFrame(edges, columns=rng.choice(HEADERS), index=rng.choice([None, None, rng.sample(range(99), len(edges))]))
        if rng.random() < 0.5:
            table.insert(rng.randrange(3), "weight", [rng.randint(1, 9) * rng.choice([1, 1, 0.5]) for _ in edges])
        out, way, index = io.BytesIO(), rng.randrange(6), rng.random() < 0.6
        if way == 0:
            table.to_excel(out, index=index)
        else:
            out.write((table.to_string(index=index) if way == 1 else table.to_csv(sep=rng.choice(",;\t "), index=index)).encode())
        cases.append(Case("pandas graphs", out.getvalue(), edges=named(edges)))
    return cases


def from_r(rng: Random, count: int) -> list[Case]:
    cases, lines = [], []
    for _ in range(count):
        edges, header = edge_list(rng), rng.choice(HEADERS + [("V1", "V2")])
        columns = [f"{name} = c(" + ", ".join(f'"{e[k]}"' if isinstance(e[k], str) else str(e[k]) for e in edges) + ")" for k, name in enumerate(header)]
        columns += rng.choice([[], [f"weight = c({', '.join(str(rng.randint(1, 9)) for _ in edges)})"]])
        way = rng.choice(["write.csv(d, FILE)", "write.csv2(d, FILE, row.names = FALSE)", "write.table(d, FILE)", "write.table(d, FILE, quote = FALSE, sep = '\\t')",
                          "capture.output(print(d), file = FILE)", "igraph::write_graph(igraph::graph_from_data_frame(d, FALSE), FILE, 'graphml')",
                          "igraph::write_graph(igraph::graph_from_data_frame(d, FALSE), FILE, 'gml')"])
        cases.append(Case("R graphs", b"", edges=named(edges)))
        lines.append(f"d <- data.frame({', '.join(columns)}); {way}")
    return written(cases, ["Rscript"], lines)
