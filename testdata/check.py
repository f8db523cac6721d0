#!/usr/bin/env python3
"""An independent checker of copos certificates, written from docs/certificates.md.

Usage: check.py MATRIX CERTIFICATE, where MATRIX is the output of `copos convert --to text`.
Exits 0 if the certificate is valid, 1 if not, 2 if the matrix is bad and 3 at a limit. It is short rather than fast.
"""
import gzip
import hashlib
import math
import re
import sys
import zlib
from fractions import Fraction


class Invalid(Exception):
    pass


class Limit(Exception):
    pass


def need(condition, reason):
    if not condition:
        raise Invalid(reason)


def integer(word):
    need(re.fullmatch(r"-?[0-9]+", word), "expected an integer")
    return int(word)


def rational(word):
    need(re.fullmatch(r"-?[0-9]+(/[0-9]+)?", word), "expected a rational")
    return Fraction(word)


def members(words, allowed):
    """Reads distinct indices, counted from 1, that must all be in allowed."""
    found = [integer(w) - 1 for w in words]
    need(len(set(found)) == len(found) and set(found) <= set(allowed), "an index is out of range or repeated")
    return found


def form(m, x, y):
    """Returns x'My for vectors given as dictionaries."""
    return sum(x[i] * m[i][j] * y[j] for i in x for j in y)


def coprime(m):
    g = math.gcd(*(int(v) for row in m for v in row)) or 1
    return [[int(v) // g for v in row] for row in m]


def semidefinite(m, strictly=False):
    m = [[Fraction(v) for v in row] for row in m]
    while m:
        head, *rest = m
        if head[0] < 0 or head[0] == 0 and (strictly or any(head)):
            return False
        m = [[v - (row[0] * h / head[0] if row[0] else 0) for v, h in zip(row[1:], head[1:])] for row in rest]
    return True


def without_positive(m):
    return [[v if i == j else min(v, 0) for j, v in enumerate(row)] for i, row in enumerate(m)]


class Node:
    """A node (M, I, C). z[j] is the column of Z that belongs to j in C."""

    def __init__(self, m, fixed=(), z=None):
        self.m, self.fixed = m, fixed
        self.z = {j: {j: 1} for j in range(len(m))} if z is None else z

    def s(self, j, k):
        return form(self.m, {j: 1}, self.z[k])

    def keep(self, part):
        return Node(self.m, self.fixed, {j: z for j, z in self.z.items() if j in part})

    def without(self, j):
        return self.keep(set(self.z) - {j})

    def pivot(self, j):
        need(self.s(j, j) > 0, "the pivot is not positive")
        ratio = {k: Fraction(self.s(j, k)) / self.s(j, j) for k in self.z if k != j}
        z = {k: {i: self.z[k].get(i, 0) - r * self.z[j].get(i, 0) for i in (*self.fixed, j, k)} for k, r in ratio.items()}
        return Node(self.m, (*self.fixed, j), z)

    def blocked(self, j):
        return self.s(j, j) <= 0 and any(self.z[j][i] <= 0 for i in self.fixed)

    def branch(self, j):
        child = self.pivot(j)
        return child.keep({k for k in child.z if not child.blocked(k)})

    def block(self, index):
        need(not self.fixed, "the rule needs an empty I")
        return [[self.m[i][j] for j in index] for i in index]


def cover(node, words, lines, strict):
    if words == ["signs"]:
        return need(semidefinite(without_positive(node.block(node.z)), strict), "the cover fails")
    den, index = integer(words[0]), members(words[1::2], [*node.fixed, *node.z])
    exp, rest = [integer(w) for w in words[2::2]], [row[:] for row in node.m]
    limit = 4 * (len(rest) + 1) * (max(abs(v).bit_length() for row in rest for v in row) + 64)
    need(den > 0 and len(exp) == len(index), "the cover is malformed")
    if any(abs(e) > 1000 * limit for e in exp):
        raise Limit
    for k, i in enumerate(index[1:], 1):
        row = [integer(w) for w in next(lines)]
        need(len(row) == k and min(row) >= 0, "N is malformed or has a negative entry")
        for l, j in enumerate(index[:k]):
            rest[i][j] = rest[j][i] = rest[i][j] - Fraction(row[l], den) * Fraction(2) ** (exp[k] + exp[l])
    need(semidefinite([[form(rest, x, y) for y in node.z.values()] for x in node.z.values()], strict), "the cover fails")


def graph(m, strict):
    """Returns the graph node (neighbours, room, candidates) of m."""
    n = range(len(m))
    need(m and all(m[i][i] > 0 for i in n), "a diagonal entry is not positive")
    neighbours = [{j for j in n if m[i][j] <= 0 or m[i][j] ** 2 < m[i][i] * m[j][j]} for i in n]
    worst = max((Fraction(m[i][j] ** 2, m[i][i] * m[j][j]) for i in n for j in n if m[i][j] < 0), default=0)
    return neighbours, max(k + 1 for k in n if k * k * worst < 1 or k * k * worst == 1 and not strict), set(n)


def absorb(neighbours, classes, v):
    """Removes the classes that absorb v, and reports whether there are such."""
    alive, killer = [set(c) for c in classes], {}
    queue = [None] + [k for k, c in enumerate(classes) if len(c) == 1]
    for by in queue:
        chosen = v if by is None else min(alive[by])
        for w in sorted(set().union(*alive) - neighbours[chosen] - {chosen}):
            k = next(k for k, c in enumerate(alive) if w in c)
            alive[k].remove(w)
            killer[w] = by
            if len(alive[k]) == 1:
                queue.append(k)
            if not alive[k]:
                spent = [k]
                for s in spent:
                    spent.extend({killer.get(u) for u in classes[s]} - {None} - set(spent))
                classes[:] = [c for k, c in enumerate(classes) if k not in spent]
                return True
    return False


def colourable(neighbours, room, left, version):
    classes = []
    while len(classes) < room and left:
        classes.append(set())
        for v in sorted(left):
            if not neighbours[v] & classes[-1]:
                classes[-1].add(v)
        left = left - classes[-1]
    closed = room >= 0 and not left
    while version >= 2 and not closed and classes:
        unspent = classes[:]
        closed = all(absorb(neighbours, unspent, v) for v in sorted(left))
        left = left | classes.pop()
    need(closed, "the colouring has too many colours")


def graph_step(node, rule, words, lines, version):
    neighbours, room, left = node
    if rule == "cone" and len(words) == 1 and version >= 2:
        k, (word, *rest) = integer(words[0]), next(lines)
        need(0 <= k <= room and word == "cover", "the bound on the cliques is out of range, or has no cover")
        cover(Node([[-1 if u in neighbours[v] else k for u in sorted(left)] for v in sorted(left)]), rest, lines, True)
        return []
    children = []
    for v in members(words, left):
        left = left - {v}
        children.append((neighbours, room - 1, left & neighbours[v]))
    if rule == "pivot" and len(words) == 1:
        return [children[0], (neighbours, room, left)]
    need(rule == "drop" or rule == "close" and not words, "unknown rule")
    for child in children if rule == "drop" else [node]:
        colourable(*child, version)
    return [(neighbours, room, left)] if rule == "drop" else []


def step(node, rule, words, lines, strict, version):
    """Checks one step, and returns the nodes that it leaves to prove."""
    if not isinstance(node, Node):
        return graph_step(node, rule, words, lines, version)
    need(version >= 2 or rule not in ("branch", "cut", "shrink"), "the rule needs version 2")
    if rule == "shrink" and len(words) == 1:
        m, factor = node.block(node.z), rational(words[0])
        need(0 < factor <= 1 and all(row[i] >= 0 for i, row in enumerate(m)), "the factor is out of range, or the diagonal is negative")
        return [Node(coprime([[v * (factor.numerator if i == j else factor.denominator) for j, v in enumerate(row)] for i, row in enumerate(m)]))]
    if rule == "cover":
        cover(node, words, lines, strict)
        return []
    if rule == "close":
        rows = members(words, node.fixed)
        need(len(rows) <= 1 and all(rows and z[rows[0]] <= 0 for z in node.z.values()), "the node does not close")
        return []
    index, order = members(words, node.z), list(node.z)
    if rule == "drop":
        for j in index:
            need(node.blocked(j) or all(node.s(j, k) >= 0 for k in node.z) and (node.s(j, j) > 0 or not strict), "the drop fails")
            node = node.without(j)
        return [node]
    if rule == "cut":
        for j in index:
            child, node = node.branch(j), node.without(j)
            need(any(all(z[i] <= 0 for z in child.z.values()) for i in child.fixed), "the child of a cut does not close")
        return [node]
    if rule == "branch" and len(index) == 1:
        return [node.branch(index[0]), node.without(index[0])]
    if rule == "pivot" and len(index) == 1:
        return [node.pivot(index[0]), node.without(index[0])]
    if rule == "separate":
        rest = set(order) - set(index)
        need(index and rest and all(node.s(j, k) >= 0 for j in index for k in rest), "the separation fails")
        return [node.keep(index), node.keep(rest)]
    if rule == "eliminate" and len(index) == 1:
        m, p = node.block(order), order.index(index[0])
        need(m[p][p] > 0, "the pivot is not positive")
        rest = [i for i in range(len(m)) if i != p]
        return [Node(coprime([[m[p][p] * m[i][j] - m[i][p] * m[p][j] for j in rest] for i in rest]))]
    if rule == "bisect" and len(index) == 2:
        need(not node.fixed, "the rule needs an empty I")
        halves = [[dict.fromkeys(index, 1) if k == moved else {k: 2} for k in order] for moved in index]
        return [Node(coprime([[form(node.m, x, y) for y in v] for x in v])) for v in halves]
    need(rule == "graph" and len(index) == len(order), "unknown rule")
    return [graph(node.block(index), strict)]


def tree(m, lines, strict, version):
    stack, later = [], {"root": Node(m)}
    for rule, *words in lines:
        if rule == "end" and not words:
            return need(not stack and not later, "a branch is missing")
        if rule == "node":
            need(not stack and len(words) == 1 and words[0] in later, "a branch is missing, or the name is unknown")
            stack.append(later.pop(words[0]))
        elif rule == "later":
            need(len(words) == 1 and words[0] not in later, "two open nodes have the same name")
            later[words[0]] = stack.pop()
        else:
            stack.extend(reversed(step(stack.pop(), rule, words, lines, strict, version)))
    raise Invalid("the file is cut short")


def value(m, lines, nonnegative):
    word, *x = next(lines)
    x = dict(enumerate(map(integer, x)))
    need(word == "vector" and len(x) == len(m), "expected a vector")
    need(not nonnegative or min(x.values()) >= 0 and any(x.values()), "the vector is zero or has a negative entry")
    return form(m, x, x)


def separator(m, lines):
    """Reads an X with <M, X> < 0."""
    need(next(lines) == ["matrix"], "expected a matrix")
    n = range(len(m))
    low = [[integer(w) for w in next(lines)] for _ in n]
    need(all(len(low[i]) == i + 1 for i in n), "X is malformed")
    x = [[low[max(i, j)][min(i, j)] for j in n] for i in n]
    need(inner(m, x) < 0, "the inner product is not negative")
    return x


def inner(m, x):
    return sum(v * w for row, other in zip(m, x) for v, w in zip(row, other))


def doubly_nonnegative(m):
    return min(map(min, m)) >= 0 and semidefinite(m)


def terms(order, lines):
    """Reads a sum of w * xx' with w, x >= 0."""
    word, count = next(lines)
    need(word == "terms" and integer(count) >= 0, "expected terms")
    total = [[0] * order for _ in range(order)]
    for _ in range(integer(count)):
        weight, *words = next(lines)
        weight, index, x = rational(weight), members(words[::2], range(order)), [integer(w) for w in words[1::2]]
        need(index == sorted(index) and len(x) == len(index) and min([weight, *x]) >= 0, "a term is malformed or negative")
        for i, u in zip(index, x):
            for j, v in zip(index, x):
                total[i][j] += weight * u * v
    return total


def check(a, lines):
    def digest(m):
        return hashlib.sha256("".join(" ".join(map(str, row)) + "\n" for row in m).encode()).hexdigest()

    first = next(lines)
    need(first in (["copos-certificate", "1"], ["copos-certificate", "2"]), "no certificate of version 1 or 2")
    version = int(first[1])
    need(next(lines) == ["order", str(len(a))], "the certificate is for another order")
    stated, line, subject = next(lines), next(lines), "A"
    if line[0] == "origin":
        scale, shift, diagonal = map(rational, line[1:] + ["0"] * (len(line) == 3))
        need(len(line) == 3 or version >= 2, "a diagonal shift needs version 2")
        need(scale != 0, "the scale of the origin is zero")
        if stated != ["sha256", digest(a)]:
            a = [[scale * v + shift + diagonal * (i == j) for j, v in enumerate(row)] for i, row in enumerate(a)]
            subject = f"{scale}*A + {shift}*E" + (f" + {diagonal}*I" if diagonal else "")
        line = next(lines)
    need(stated == ["sha256", digest(a)], "the certificate is for another matrix")
    word, claim = line
    den = math.lcm(*(v.denominator for row in a for v in row))
    m = [[int(v * den) for v in row] for row in a]
    need(word == "claim" and (version >= 2 or claim not in ("in-dnn", "in-cp", "outside-cp")), "expected a claim of this version")
    if claim in ("copositive", "strictly-copositive", "copositive-with-zero"):
        need(claim != "copositive-with-zero" or value(m, lines, True) == 0, "the vector is no zero")
        tree(m, lines, claim == "strictly-copositive", version)
    elif claim == "outside-cp":
        tree(separator(m, lines), lines, False, version)
    elif claim == "in-spn":
        word, *words = next(lines)
        need(word == "cover" and step(Node(m), word, words, lines, False, version) == [] and next(lines) == ["end"], "expected a cover")
    else:
        holds = {
            "not-copositive": lambda: value(m, lines, True) < 0,
            "outside-spn": lambda: doubly_nonnegative(separator(m, lines)),
            "in-dnn": lambda: doubly_nonnegative(m),
            "in-cp": lambda: terms(len(m), lines) == m,
            "in-n": lambda: min(map(min, m)) >= 0,
            "outside-n": lambda: min(map(min, m)) < 0,
            "in-psd": lambda: semidefinite(m),
            "outside-psd": lambda: value(m, lines, False) < 0,
            "in-h": lambda: semidefinite(without_positive(m)),
            "outside-h": lambda: value(without_positive(m), lines, False) < 0,
        }
        need(claim in holds and holds[claim]() and next(lines) == ["end"], "the claim does not hold")
    need(next(lines, None) is None, "the file goes on after its end")
    return f"{subject}: {claim}"


def read_matrix(path):
    with open(path) as f:
        a = [[Fraction(v) for v in line.split()] for line in f if line.strip()]
    if not a or a != [list(column) for column in zip(*a)]:
        raise ValueError("the matrix is not square and symmetric")
    return a


def main(matrix, certificate):
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    try:
        a = read_matrix(matrix)
    except (ValueError, ZeroDivisionError) as cause:
        print(f"error\n{matrix}: {cause}")
        return 2
    with open(certificate, "rb") as f:
        opener = gzip.open if f.read(2) == b"\x1f\x8b" else open
    try:
        with opener(certificate, "rt") as f:
            print("valid\n" + check(a, (line.split() if line.endswith("\n") else [] for line in f)))
        return 0
    except (Limit, MemoryError):
        print("undecided\nthe checker met a limit")
        return 3
    except Invalid as reason:
        print(f"invalid\n{reason}")
    except (StopIteration, IndexError, ValueError, ZeroDivisionError, EOFError, OSError, zlib.error):
        print("invalid\nthe file is malformed or cut short")
    return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
