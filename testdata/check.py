#!/usr/bin/env python3
"""An independent checker of copos certificates, written from docs/certificates.md.

Usage: check.py FILE CERTIFICATE [--inequalities G] [--equations E] [--free all|I,J,...]
FILE is the output of `copos convert --to text` or of `copos convert --qp`, or a program in SDPA's sparse format. G and E have a row a line.
Exits 0 if the certificate is valid, 1 if not, 2 if FILE is bad and 3 at a limit. It is short rather than fast.
"""
import gzip
import hashlib
import itertools
import math
import operator
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TextIO

Vector = list[Fraction]
Matrix = list[Vector]
Lines = Iterator[list[str]]
# Sparse functions map indices, or pairs of them in falling order, to coefficients. The index ONE stands for the factor 1.
Affine = dict[int, Fraction]
Polynomial = dict[tuple[int, int], Fraction]
ONE = -1


class Invalid(Exception):
    pass


class Limit(Exception):
    pass


class Uncovered(Exception):
    """The claim is one that this checker leaves to the others."""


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


def surely_definite(m: Matrix) -> bool:
    """Floats propose a factor L of m, scaled. Integers confirm that m - LL' is strictly diagonally dominant."""
    n, bits, den = range(len(m)), 60, math.lcm(*(v.denominator for row in m for v in row))
    whole = [[v.numerator * (den // v.denominator) for v in row] for row in m]
    if not m or min(whole[i][i] for i in n) <= 0:
        return False
    sizes = [whole[i][i].bit_length() // 2 for i in n]
    top = max(*sizes, bits)
    scaled = [[v << 2 * top - sizes[i] - sizes[j] for j, v in enumerate(row)] for i, row in enumerate(whole)]
    if any(v.bit_length() > 2 * top + 2 for row in scaled for v in row):
        return False
    low: list[list[float]] = []
    for i in n:
        row: list[float] = []
        for j in range(i):
            row.append((scaled[i][j] / 4**top - sum(map(operator.mul, row, low[j]))) / low[j][j])
        pivot = scaled[i][i] / 4**top - sum(map(operator.mul, row, row)) - len(m) * 2.0**-50
        if not pivot > 0:
            return False
        low.append([*row, math.sqrt(pivot)])
    factor = [[round(v * 2**bits) for v in row] for row in low]
    rest = [[scaled[i][j] - (sum(map(operator.mul, factor[i], factor[j])) << 2 * (top - bits)) for j in range(i + 1)] for i in n]
    return all(2 * rest[i][i] > sum(abs(rest[max(i, j)][min(i, j)]) for j in n) for i in n)


def semidefinite(m, strictly=False, zero=()):
    if not strictly and len(zero) == len(m) and any(zero) and not any(sum(map(operator.mul, row, zero)) for row in m):
        p = zero.index(max(zero, key=abs))  # Adding a multiple of a vector of the kernel clears this coordinate.
        m = [row[:p] + row[p + 1:] for row in m[:p] + m[p + 1:]]
    if surely_definite(m):
        return True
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
    """A node (M, I, C). z[j] is the column of Z that belongs to j in C. The zero of the claim is a hint for the root."""

    def __init__(self, m, fixed=(), z=None, zero=()):
        self.m, self.fixed, self.zero = m, fixed, zero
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


def less_cover(m, allowed, words, lines):
    """Reads N, and returns m - N."""
    den, index = integer(words[0]), members(words[1::2], allowed)
    exp, rest = [integer(w) for w in words[2::2]], [row[:] for row in m]
    limit = 4 * (len(rest) + 1) * (max([abs(v).bit_length() for row in rest for v in row], default=0) + 64)
    need(den > 0 and len(exp) == len(index), "the cover is malformed")
    if any(abs(e) > 1000 * limit for e in exp):
        raise Limit
    for k, i in enumerate(index[1:], 1):
        row = [integer(w) for w in next(lines)]
        need(len(row) == k and min(row) >= 0, "N is malformed or has a negative entry")
        for v, j, e in zip(row, index, exp):
            if v:
                rest[i][j] = rest[j][i] = rest[i][j] - Fraction(v, den) * Fraction(2) ** (exp[k] + e)
    return rest


def congruent(m: Matrix, columns: list[dict[int, Fraction]]) -> Matrix:
    """Returns Z'MZ, for columns given as dictionaries."""
    if all(list(z.values()) == [1] for z in columns):
        return [[m[min(y)][min(z)] for z in columns] for y in columns]
    images = [[sum((row[j] * v for j, v in z.items() if row[j]), Fraction(0)) for row in m] for z in columns]
    return [[sum((v * image[i] for i, v in z.items()), Fraction(0)) for image in images] for z in columns]


def cover(node, words, lines, strict):
    if words == ["signs"]:
        return need(semidefinite(without_positive(node.block(node.z)), strict), "the cover fails")
    rest = less_cover(node.m, [*node.fixed, *node.z], words, lines)
    need(semidefinite(congruent(rest, list(node.z.values())), strict, node.zero), "the cover fails")


def dot(x: Vector, y: Vector) -> Fraction:
    return sum((v * w for v, w in zip(x, y) if v and w), Fraction(0))


def primitive(x: Vector) -> Vector:
    return [Fraction(v) for v in coprime(integers([x]))[0]]


class Cone(NamedTuple):
    """A node of a polyhedral cone: the form q, the forms g_k, the set I, the set C, and L by its equations and by a basis."""

    q: Matrix
    forms: Matrix
    fixed: set[int]
    free: set[int]
    equations: Matrix
    basis: Matrix

    def restrict(self, h: Vector) -> "Cone":
        pivot = next((z for z in self.basis if dot(h, z)), None)
        if pivot is None:
            return self
        ratios = [dot(h, z) / dot(h, pivot) for z in self.basis]
        basis = [primitive([v - r * w for v, w in zip(z, pivot)]) if r else z for z, r in zip(self.basis, ratios) if z is not pivot]
        return self._replace(equations=[*self.equations, h], basis=basis)

    def zero(self, k: int) -> "Cone":
        return self.restrict(self.forms[k])._replace(free=self.free - {k})

    def contains(self, x: Vector) -> bool:
        return len(x) == len(self.q) and not any(dot(h, x) for h in self.equations) and all(dot(g, x) >= 0 for g in self.forms)

    def weighted(self, words: list[str], h: Vector) -> list[int]:
        """Checks that h is a sum of forms with positive weights on L, and returns those forms."""
        index, weights = members(words[::2], range(len(self.forms))), [rational(w) for w in words[1::2]]
        need(index == sorted(index) and len(weights) == len(index) and all(w > 0 for w in weights), "the weights are malformed")
        need(all(dot(h, z) == dot(weights, [dot(self.forms[k], z) for k in index]) for z in self.basis), "the weighted sum is another")
        return index


def less_on_forms(node: Cone, minus: Matrix, forms: Matrix) -> Matrix:
    """Returns q + g'(minus)g on the basis."""
    first = congruent(node.q, [{i: v for i, v in enumerate(z) if v} for z in node.basis])
    second = congruent(minus, [{k: v for k, g in enumerate(forms) if (v := dot(g, z))} for z in node.basis])
    return [[v + w for v, w in zip(*rows)] for rows in zip(first, second)]


def orthant(node: Cone, words: list[str], lines: Lines, strict: bool) -> Node:
    index, weights = members(words[::2], range(len(node.forms))), [rational(w) for w in words[1::2]]
    word, den = next(lines)
    need(index and index == sorted(index) and len(weights) == len(index) and min(weights) >= 0, "the weights are malformed")
    need(word == "matrix" and integer(den) > 0, "expected a matrix with its denominator")
    b, forms, kernel = triangle(len(index), lines), [[w * v for v in node.forms[k]] for k, w in zip(index, weights)], node
    need(semidefinite(less_on_forms(node, [[Fraction(-v, integer(den)) for v in row] for row in b], forms)), "the orthant rule fails")
    for g in forms * strict:
        kernel = kernel.restrict(g)
    need(not strict or not kernel.basis, "the forms have a common zero")
    return Node(b)


def halves(node: Cone, part: set[int]) -> list[Cone]:
    """The cone on those variables, and that on the others."""
    order = range(len(node.q))

    def vanishes(h: Vector, inside: bool) -> bool:
        return not any(dot([v * ((i in part) == inside) for i, v in enumerate(h)], z) for z in node.basis)

    need(not any(node.q[i][j] for i in part for j in order if j not in part), "the matrix joins the two sides")
    need(all(vanishes(h, True) for h in node.equations) and all(vanishes(g, True) or vanishes(g, False) for g in node.forms), "a row joins the two sides")
    children = [node._replace(fixed=set(), free=node.free | node.fixed)] * 2
    for i in order:
        children[i in part] = children[i in part].restrict([Fraction(i == j) for j in order])
    return children


def cone_step(node: Cone, rule: str, words: list[str], lines: Lines, strict: bool) -> Sequence[Cone | Node]:
    if rule == "orthant":
        return [orthant(node, words, lines, strict)]
    if rule == "separate":
        return halves(node, {i for word in words for i in members([word], range(len(node.q)))})
    if rule == "forget":
        gone = {k for word in words for k in members([word], range(len(node.forms)))}
        forms = [[v * (k not in gone) for v in g] for k, g in enumerate(node.forms)]
        return [node._replace(forms=forms, fixed=set(), free=(node.free | node.fixed) - gone)]
    if rule == "pivot":
        (k,) = members(words, node.free)
        return [node._replace(fixed=node.fixed | {k}, free=node.free - {k}), node.zero(k)]
    if rule == "vanish":
        index = node.weighted(words, [])
        for k in index:
            node = node.zero(k)
        return [] if node.fixed & set(index) else [node]
    if rule == "cover":
        count = len(node.forms)
        minus = less_cover([[0] * count for _ in range(count)], range(count), words, lines)
        need(semidefinite(less_on_forms(node, minus, node.forms), strict), "the cover fails")
        return []
    need(rule in ("split", "direction", "flat") and len(words) == len(node.q), "unknown rule, or a vector of another length")
    d = primitive([Fraction(integer(w)) for w in words])
    if rule == "split":
        return [node._replace(forms=[*node.forms, h], fixed=set(), free=node.free | node.fixed | {len(node.forms)}) for h in (d, [-v for v in d])]
    values, image = [dot(g, d) for g in node.forms], [dot(row, d) for row in node.q]
    need(any(d) and not any(dot(h, d) for h in node.equations) and not any(values[k] for k in node.free), "this is no direction")
    negative, positive = any(v < 0 for v in values), any(v > 0 for v in values)
    if rule == "flat":
        word, *weights = next(lines)
        need(word == "weights" and positive and dot(d, image) <= 0 and not strict, "the flat rule fails")
        node.weighted(weights, image)
        return []
    if dot(d, image) > 0:
        return [node.restrict(image)]
    if negative and positive:
        return []
    need(not negative and not positive and not strict and not any(dot(image, z) for z in node.basis), "the direction rule fails")
    place = next(i for i, v in enumerate(d) if v)
    return [node.restrict([Fraction(i == place) for i in range(len(d))])]


class Row(NamedTuple):
    lower: Fraction | None
    upper: Fraction | None
    entries: Affine

    def side(self, sign: int) -> Affine:
        """Returns the lower side for the sign 1 and the upper for -1, times the least common multiple of its denominators."""
        level = self.lower if sign > 0 else self.upper
        if level is None:
            raise Invalid("the row has no such side")
        g = {**self.entries, ONE: -level}
        multiple = sign * math.lcm(*(v.denominator for v in g.values()))
        return {i: v * multiple for i, v in g.items()}

    def signs(self) -> list[int]:
        return [sign for sign, level in ((1, self.lower), (-1, self.upper)) if level is not None]


def rows_text(order: int, rows: list[Row]) -> str:
    lines = [["row", *("none" if side is None else side for side in row[:2]), *(f"{i + 1} {v}" for i, v in row.entries.items() if v)] for row in rows]
    return f"variables {order}\n" + "".join(" ".join(map(str, line)) + "\n" for line in lines)


def cone_root(q: Matrix, rows: list[Row], homogeneous: bool) -> Cone:
    units = [[Fraction(i == j) for j in range(len(q))] for i in range(len(q))]
    node, forms = Cone(q, [], set(), set(), [], units), units[-1:] * homogeneous
    for row in rows:
        index = [*range(len(q) - homogeneous), *[ONE] * homogeneous]
        sides = [primitive([g.get(i, Fraction(0)) for i in index]) for g in map(row.side, row.signs())]
        if sides and row.lower == row.upper:
            node = node.restrict(sides[0])
        else:
            forms = forms + sides
    return node._replace(forms=forms, free=set(range(len(forms))))


def less(f: Polynomial, products: Iterable[tuple[Fraction, Affine, Affine]]) -> Polynomial:
    rest = defaultdict(Fraction, f)
    for weight, g, h in products:
        for i, u in g.items():
            for j, v in h.items():
                rest[max(i, j), min(i, j)] -= weight * (u * v)
    return {key: v for key, v in rest.items() if v}


def lowered(f: Polynomial, amount: Fraction) -> Polynomial:
    return less(f, [(amount, {ONE: Fraction(1)}, {ONE: Fraction(1)})])


def polar(f: Polynomial, x: Vector, y: Vector) -> Fraction:
    """The last entries of the vectors stand for the factor 1."""
    return sum((c * (x[i] * y[j] + x[j] * y[i]) for (i, j), c in f.items()), Fraction(0)) / 2


def dominant(f: Polynomial) -> bool:
    room: Affine = defaultdict(Fraction)
    for (i, j), c in f.items():
        for k in (i, j) * (j != ONE):
            room[k] += c if i == j else -abs(c)
    return all(v >= 0 for v in room.values())


class Region(NamedTuple):
    """A node of a program: f is not negative where the rows hold and the integers are such."""

    order: int
    rows: list[Row]
    integers: set[int]
    f: Polynomial
    convex: bool = False

    def other(self, f: Polynomial) -> "Region":
        return self._replace(f=f, convex=False)

    def affine(self, words: list[str], integral: bool = False) -> Affine:
        index, values = [integer(w) - 1 for w in words[::2]], [Fraction(integer(w)) for w in words[1::2]]
        need(len(index) == len(values) and all(values) and all(i < j for i, j in zip([-1, *index], [*index, self.order])), "a function is malformed")
        need(not integral or self.integers.issuperset(index), "the function need not be an integer")
        return dict(zip(index, values))

    def factor(self, word: str) -> Affine:
        k = integer(word)
        return self.rows[abs(k) - 1].side(1 if k > 0 else -1) if k else {ONE: Fraction(1)}

    def product(self, rule: str, den: int, words: list[str]) -> tuple[Fraction, Affine, Affine]:
        weight = Fraction(integer(words[0]), den)
        need(weight >= 0 and (rule != "less" or len(words) == 3), "a product is malformed, or its weight is negative")
        if rule == "less":
            return weight, self.factor(words[1]), self.factor(words[2])
        if rule == "convex":
            return weight, self.affine(words[1:]), self.affine(words[1:])
        k, a = Fraction(integer(words[1])), self.affine(words[2:], rule == "products")
        return weight, {**a, ONE: -k}, {**a, ONE: -k - (rule == "products")}

    def part(self, share: Fraction, index: list[int]) -> list["Region"]:
        place = {i: k for k, i in enumerate(index)} | {ONE: ONE}
        own = {key: c for key, c in self.f.items() if key[0] != ONE and set(key) <= place.keys()}
        rows = [row._replace(entries={place[i]: v for i, v in row.entries.items()}) for row in self.rows if row.entries.keys() <= place.keys()]
        f, rest = {(place[i], place[j]): c for (i, j), c in own.items()}, {key: c for key, c in self.f.items() if key not in own}
        return [Region(len(index), rows, {place[i] for i in index if i in self.integers}, lowered(f, share)), self.other(lowered(rest, -share))]

    def cone(self) -> Cone:
        index = [*range(self.order), ONE]
        return cone_root([[self.f.get((max(i, j), min(i, j)), Fraction(0)) / (1 if i == j else 2) for j in index] for i in index], self.rows, True)


def region_step(node: Region, rule: str, words: list[str], lines: Lines) -> Sequence[Region | Cone]:
    constant = node.f.get((ONE, ONE), Fraction(0))
    if rule in ("less", "products", "squares", "convex"):
        den, count = map(integer, words)
        need(den > 0 and count >= 0, "the denominator or the count is out of range")
        rest = less(node.f, [node.product(rule, den, next(lines)) for _ in range(count)])
        need(rule != "convex" or dominant(rest), "what the squares leave is not diagonally dominant")
        return [node._replace(convex=True) if rule == "convex" else node.other(rest)]
    if rule == "tangent":
        need(len(words) == node.order + 1 and integer(words[-1]) > 0 and (node.convex or dominant(node.f)), "the tangent rule fails")
        away = [{i: Fraction(1), ONE: -Fraction(integer(w), integer(words[-1]))} for i, w in enumerate(words[:-1])]
        return [node.other(less(node.f, ((c, away[i], away[j]) for (i, j), c in node.f.items() if j != ONE)))]
    if rule in ("either", "split"):
        level, a = rational(words[0]), node.affine(words[1:], rule == "either")
        need(rule == "split" or level.denominator == 1, "the level is no integer")
        return [node._replace(rows=[*node.rows, row]) for row in (Row(None, level, a), Row(level + (rule == "either"), None, a))]
    if rule == "ends":
        (i,) = members(words, range(node.order))
        sides = [row.side(sign) for row in node.rows if i in row.entries for sign in row.signs()]
        need(node.f.get((i, i), 0) <= 0 and all(abs(g[i]) == 1 and g.keys() <= node.integers | {i, ONE} for g in sides), "the ends rule fails")
        return [node._replace(integers=node.integers | {i})]
    if rule == "round" and len(words) == 1:
        others, new = {key: c for key, c in node.f.items() if key[0] != ONE}, rational(words[0])
        need(others and set().union(*others) <= node.integers | {ONE}, "the function need not be an integer")
        den = math.lcm(*(c.denominator for c in others.values()))
        spacing = Fraction(math.gcd(*(int(c * den) for c in others.values())), den)
        need(new // spacing <= constant // spacing, "the constant passes a value of the function")
        return [node.other(lowered(node.f, constant - new))]
    if rule == "part":
        index = members(words[1:], range(node.order))
        need(index == sorted(index), "the indices do not increase")
        return node.part(rational(words[0]), index)
    need(rule in ("close", "empty", "cone") and not words, "unknown rule")
    need(rule != "close" or constant >= 0 and node.f.keys() <= {(ONE, ONE)}, "the function is not a constant that is at least zero")
    return [] if rule == "close" else [node.cone() if rule == "cone" else node.other({(ONE, ONE): Fraction(-1)})]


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
    if isinstance(node, Region):
        return region_step(node, rule, words, lines)
    if isinstance(node, Cone):
        need(version >= 4 or rule not in ("forget", "separate", "orthant"), "the rule needs version 4")
        return cone_step(node, rule, words, lines, strict)
    if not isinstance(node, Node):
        return graph_step(node, rule, words, lines, version)
    need(version >= 2 or rule not in ("branch", "cut", "shrink"), "the rule needs version 2")
    if rule == "shrink" and len(words) == 1:
        m, factor = node.block(node.z), rational(words[0])
        need(0 < factor <= 1 and all(row[i] >= 0 for i, row in enumerate(m)), "the factor is out of range, or the diagonal is negative")
        return [Node(coprime([[v * (factor.numerator if i == j else factor.denominator) for j, v in enumerate(row)] for i, row in enumerate(m)]))]
    if rule == "lower" and version >= 3:
        m, unit, w = node.block(node.z), rational(words[0]), [integer(word) for word in words[1:]]
        need(unit > 0 and len(w) == 2 * len(m), "the unit is not positive, or the caps are not two for each index")
        return [Node(coprime([[min(v, w[len(m) + i] if i == j else w[i] * w[j]) // unit for j, v in enumerate(row)] for i, row in enumerate(m)]))]
    if rule == "peel" and version >= 4:
        m, den, kept = node.block(node.z), integer(words[0]), members(words[1:], node.z)
        need(den > 0 and kept and kept == sorted(kept), "the denominator is not positive, or the indices do not increase")
        part, place = triangle(len(kept), lines), [kept.index(j) if j in kept else None for j in node.z]
        rest = [[den * v - (0 if k is None or p is None else part[k][p]) for v, p in zip(row, place)] for row, k in zip(m, place)]
        need(semidefinite(rest, strict, node.zero), "the peel fails")
        return [Node(coprime(part))]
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
    if rule == "merge" and len(index) == 2 and version >= 4:
        m, (p, q) = node.block(order), map(order.index, index)
        need(min(m[p][q], m[q][q]) > 0 and all(m[q][q] * row[p] >= m[p][q] * row[q] for row in m), "the merge fails")
        return [Node(coprime([row[:p] + row[p + 1:] for row in m[:p] + m[p + 1:]]))]
    if rule == "bisect" and len(index) == 2:
        need(not node.fixed, "the rule needs an empty I")
        halves = [[dict.fromkeys(index, 1) if k == moved else {k: 2} for k in order] for moved in index]
        return [Node(coprime([[form(node.m, x, y) for y in v] for x in v])) for v in halves]
    need(rule == "graph" and len(index) == len(order), "unknown rule")
    return [graph(node.block(index), strict)]


def tree(m, lines, strict, version):
    stack, later = [], {"root": m if isinstance(m, (Cone, Node, Region)) else Node(m)}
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


def triangle(order: int, lines: Lines) -> list[list[int]]:
    n = range(order)
    low = [[integer(w) for w in next(lines)] for _ in n]
    need(all(len(low[i]) == i + 1 for i in n), "a matrix is malformed")
    return [[low[max(i, j)][min(i, j)] for j in n] for i in n]


def separator(m, lines):
    """Reads an X with <M, X> < 0."""
    need(next(lines) == ["matrix"], "expected a matrix")
    x = triangle(len(m), lines)
    need(inner(m, x) < 0, "the inner product is not negative")
    return x


def inner(m, x):
    return sum(v * w for row, other in zip(m, x) for v, w in zip(row, other))


def doubly_nonnegative(m):
    return min(map(min, m)) >= 0 and semidefinite(m)


def term(words, order):
    """Reads w and x >= 0, with x as a dictionary."""
    weight, index, x = rational(words[0]), members(words[1::2], range(order)), [integer(w) for w in words[2::2]]
    need(index == sorted(index) and len(x) == len(index) and min([weight, *x]) >= 0, "a term is malformed or negative")
    return weight, dict(zip(index, x))


def term_lines(lines):
    word, count = next(lines)
    need(word == "terms" and integer(count) >= 0, "expected terms")
    return [next(lines) for _ in range(integer(count))]


def terms(order, lines):
    """Reads a sum of w * xx'."""
    total = [[0] * order for _ in range(order)]
    for words in term_lines(lines):
        weight, x = term(words, order)
        for i in x:
            for j in x:
                total[i][j] += weight * x[i] * x[j]
    return total


def integers(a):
    den = math.lcm(*(v.denominator for row in a for v in row))
    return [[int(v * den) for v in row] for row in a]


def dual(costs, blocks, lines):
    """Reads a completely positive X with <F_k, X> = costs[k - 1], and returns <F_0, X>."""
    sums = [0] * (len(costs) + 1)
    for block, *words in term_lines(lines):
        order, entries = blocks[members([block], range(len(blocks)))[0]]
        weight, x = term(words, order)
        for (k, i, j), v in entries.items():
            sums[k] += weight * v * x.get(i, 0) * x.get(j, 0) * (1 if i == j else 2)
    need(sums[1:] == costs, "the terms do not meet the equations")
    return sums[0]


def point(costs, blocks, lines, name, constant, version):
    """Reads a y for which constant * F_0 + y_1 * F_1 + ... is copositive, and returns c'y."""
    word, *y = next(lines)
    need(word == name and len(y) == len(costs), f"expected a {name}")
    y = [constant, *map(rational, y)]
    for order, entries in blocks:
        s = [[Fraction(0)] * order for _ in range(order)]
        for (k, i, j), v in entries.items():
            s[i][j] = s[j][i] = s[i][j] + y[k] * v
        if order == 1:
            need(s[0][0] >= 0, "a linear inequality does not hold")
        else:
            tree(coprime(integers(s)), lines, False, version)
    return sum(c * v for c, v in zip(costs, y[1:]))


def check_program(program, lines):
    costs, blocks = program
    text = "".join(f"c {c}\n" for c in costs)
    for order, entries in blocks:
        text += f"block {order}\n" + "".join(f"{k} {i + 1} {j + 1} {v}\n" for (k, i, j), v in sorted(entries.items()) if v)
    first = next(lines)
    need(first in (["copos-certificate", v] for v in "234"), "no certificate of version 2 to 4")
    need(next(lines) == ["program", hashlib.sha256(text.encode()).hexdigest()], "the certificate is for another program")
    (word, claim), found = next(lines), []
    need(word == "claim" and claim in ("bounds", "lower-bound", "upper-bound", "infeasible", "unbounded"), "expected a claim about a program")
    if claim == "infeasible":
        need(dual([0] * len(costs), blocks, lines) > 0, "<F_0, X> is not positive")
    if claim in ("bounds", "lower-bound"):
        found.append(f"minimum >= {dual(costs, blocks, lines)}")
    if claim in ("bounds", "upper-bound", "unbounded"):
        found.append(f"minimum <= {point(costs, blocks, lines, 'point', -1, int(first[1]))}")
    if claim == "unbounded":
        need(point(costs, blocks, lines, "ray", 0, int(first[1])) < 0, "the objective does not fall along the ray")
    need(next(lines) == ["end"] and next(lines, None) is None, "expected the end")
    return ", ".join([claim, *found])


def read_quadratic(f: TextIO) -> tuple[str, Region]:
    """Returns the canonical text, and the root for the minimum."""
    text = f.read()
    (_, count), *lines = map(str.split, text.splitlines())
    root = Region(int(count), [], set(), {})
    for key, *words in lines:
        if key == "row":
            lower, upper = (None if side == "none" else Fraction(side) for side in words[:2])
            root.rows.append(Row(lower, upper, {int(i) - 1: Fraction(v) for i, v in zip(words[2::2], words[3::2])}))
        elif key == "integer":
            root.integers.add(int(words[0]) - 1)
        else:
            i, j = [*(int(w) - 1 for w in words[:-1]), ONE, ONE][:2]
            root.f[i, j] = Fraction(words[-1]) / {"constant": 1, "f": 1, "H": 1 + (i == j)}[key]
    return text, root


def check_quadratic(program: tuple[str, Region], lines: Lines) -> str:
    (text, root), first = program, next(lines)
    need(first in (["copos-certificate", v] for v in ("4" if root.integers else "34")), "no certificate of a version that covers the program")
    (_, stated, sense), (word, claim) = next(lines), next(lines)
    need(stated == hashlib.sha256(text.encode()).hexdigest(), "the certificate is for another program")
    need(sense in ("minimize", "maximize") and word == "claim", "expected a sense and a claim")
    sign, (by_point, by_tree) = (1, ("upper", "lower")) if sense == "minimize" else (-1, ("lower", "upper"))
    need(claim in ("bounds", "lower-bound", "upper-bound", "infeasible", "unbounded"), "expected a claim about a program")
    f, found = {key: sign * c for key, c in root.f.items()}, [sense, claim]

    def member(name: str, t: int) -> Vector:
        word, *words = next(lines)
        x = [*map(rational, words), Fraction(t)]
        need(word == name and len(words) == root.order and not any(t and x[i].denominator > 1 for i in root.integers), f"expected a {name}")
        need(all(sum(v * x[i] for i, v in row.side(s).items()) >= 0 for row in root.rows for s in row.signs()), f"the {name} breaks a constraint")
        return x

    if claim in ("bounds", f"{by_point}-bound", "unbounded"):
        x = member("point", 1)
        found.append(f"{by_point} bound {sign * polar(f, x, x)}")
    if claim == "unbounded":
        d, found = member("ray", 0), found[:2]
        need(polar(f, d, d) < 0 or polar(f, d, d) == 0 and polar(f, x, d) < 0, "the objective does not fall along the ray")
    if claim in ("bounds", f"{by_tree}-bound", "infeasible"):
        bound = Fraction(sign)
        if claim != "infeasible":
            word, number = next(lines)
            need(word == "bound", "expected a bound")
            bound = rational(number)
            found.append(f"{by_tree} bound {bound}")
        root = root.other(lowered({} if claim == "infeasible" else f, sign * bound))
        tree(root.cone() if first[1] == "3" else root, lines, False, int(first[1]))
    else:
        need(next(lines) == ["end"], "expected the end")
    need(next(lines, None) is None, "the file goes on after its end")
    return ", ".join(found)


def read_cone(order: int, flags: dict[str, str]) -> list[Row]:
    zero, rows = Fraction(0), []
    for flag, upper in (("--inequalities", None), ("--equations", zero)):
        if flag in flags:
            with open_text(flags[flag]) as f:
                rows += [Row(zero, upper, dict(enumerate(map(Fraction, line.split())))) for line in f if line.strip()]
    if any(len(row.entries) != order for row in rows) or set(flags) - {"--inequalities", "--equations", "--free"}:
        raise ValueError("a row of the cone has another length, or a flag is not known")
    free = flags.get("--free", "").split(",")
    return rows + [Row(zero, None, {i: Fraction(1)}) for i in range(order) if free != ["all"] and str(i + 1) not in free]


def check_on_cone(a: Matrix, rows: list[Row], lines: Lines, version: int) -> str:
    need(next(lines) == ["cone", hashlib.sha256(rows_text(len(a), rows).encode()).hexdigest()], "the certificate is for another cone")
    root, (word, claim) = cone_root(a, rows, False), next(lines)
    need(word == "claim" and claim in ("copositive", "strictly-copositive", "copositive-with-zero", "not-copositive"), "expected a claim about a cone")
    if claim in ("copositive-with-zero", "not-copositive"):
        word, *words = next(lines)
        x = [Fraction(integer(w)) for w in words]
        found = dot(x, [dot(row, x) for row in a])
        need(word == "vector" and any(x) and root.contains(x) and (found < 0 if claim == "not-copositive" else found == 0), "the vector is no witness or zero")
    if claim == "not-copositive":
        need(next(lines) == ["end"], "expected the end")
    else:
        tree(root, lines, claim == "strictly-copositive", version)
    need(next(lines, None) is None, "the file goes on after its end")
    return f"A on the cone: {claim}"


def check(subject, lines):
    a, cone = subject

    def digest(m):
        return hashlib.sha256("".join(" ".join(map(str, row)) + "\n" for row in m).encode()).hexdigest()

    first = next(lines)
    need(first in (["copos-certificate", v] for v in "1234"), "no certificate of version 1 to 4")
    version = int(first[1])
    need(next(lines) == ["order", str(len(a))], "the certificate is for another order")
    stated = next(lines)
    if cone is not None:
        need(version >= 3 and stated == ["sha256", digest(a)], "the certificate is for another matrix, or for the orthant")
        return check_on_cone(a, cone, lines, version)
    line, subject = next(lines), "A"
    if line[0] == "origin":
        scale, shift, diagonal = map(rational, line[1:] + ["0"] * (len(line) == 3))
        need(len(line) == 3 or version >= 2, "a diagonal shift needs version 2")
        need(scale != 0, "the scale of the origin is zero")
        line, c, name = next(lines), [0] * len(a), "A"
        if line[0] == "linear":
            need(version >= 2 and len(line) == len(a) + 1, "the linear term is malformed, or needs version 2")
            line, c, name = next(lines), list(map(rational, line[1:])), f"(A + (ce' + ec')/2 for c = {' '.join(line[1:])})"
        moved = [[scale * (v + Fraction(c[i] + c[j]) / 2) + shift + diagonal * (i == j) for j, v in enumerate(row)] for i, row in enumerate(a)]
        if moved == a or stated != ["sha256", digest(a)]:
            subject = "A = " * (moved == a) + f"{scale}*{name} + {shift}*E" + (f" + {diagonal}*I" if diagonal else "")
            a = moved
    need(stated == ["sha256", digest(a)], "the certificate is for another matrix")
    word, claim = line
    if claim == "zeros":
        raise Uncovered
    m = integers(a)
    need(word == "claim" and (version >= 2 or claim not in ("in-dnn", "in-cp", "outside-cp")), "expected a claim of this version")
    if claim in ("copositive", "strictly-copositive", "copositive-with-zero"):
        first = [next(lines)] if claim == "copositive-with-zero" else []
        need(not first or value(m, iter(first), True) == 0, "the vector is no zero")
        tree(Node(m, zero=[int(word) for line in first for word in line[1:]]), lines, claim == "strictly-copositive", version)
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


def open_text(path):
    with open(path, "rb") as f:
        opener = gzip.open if f.read(2) == b"\x1f\x8b" else open
    return opener(path, "rt")


def read_matrix(f):
    a = [[Fraction(v) for v in line.split()] for line in f if line.strip()]
    if not a or a != [list(column) for column in zip(*a)]:
        raise ValueError("the matrix is not square and symmetric")
    return a


def read_program(f):
    """Returns the objective, and the order and the lower entries of each block. A diagonal block gives one for each row."""
    rows = (re.sub(r"[,(){}\[\]]", " ", re.split(r'["*#%=:]|//|(?<!\S)[A-Za-z]', line)[0]).split() for line in f)
    words = (Fraction(re.sub("[dD]", "e", w)) for row in rows for w in row)
    variables, count = int(next(words)), int(next(words))
    sizes, costs, rest = [int(next(words)) for _ in range(count)], [next(words) for _ in range(variables)], list(words)
    spans = [[(size, {})] if size > 0 else [(1, {}) for _ in range(-size)] for size in sizes]
    for start in range(0, len(rest), 5):
        *place, value = rest[start:start + 5]
        k, block, i, j = map(int, place)
        size = sizes[block - 1]
        if place != [k, block, i, j] or not (0 <= k <= variables and block > 0 and 0 < min(i, j) <= max(i, j) <= abs(size) and (size > 0 or i == j)):
            raise ValueError("an entry is out of range")
        key, part = ((k, max(i, j) - 1, min(i, j) - 1), 0) if size > 0 else ((k, 0, 0), i - 1)
        if spans[block - 1][part][1].get(key, 0) not in (0, value):
            raise ValueError("an entry has two values")
        spans[block - 1][part][1][key] = value
    return costs, [block for span in spans for block in span]


def main(path, certificate, *flags):
    def read_matrix_and_cone(source):
        a = read_matrix(source)
        return a, read_cone(len(a), dict(zip(flags[::2], flags[1::2], strict=True))) if flags else None

    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    try:
        with open_text(certificate) as f:
            lines = (line.split() if line.endswith("\n") else [] for line in f)
            head = [next(lines), next(lines)]
            if head[1][0] in ("polynomial", "enclosure"):
                raise Uncovered
            read, decide = {"program": (read_program, check_program), "quadratic": (read_quadratic, check_quadratic)}.get(head[1][0], (read_matrix_and_cone, check))
            need(not flags or decide is check, "the certificate is for a program, and a cone is given")
            try:
                with open_text(path) as source:
                    subject = read(source)
            except (ValueError, ZeroDivisionError, StopIteration, LookupError, OSError) as cause:
                print(f"error\n{path}: {cause}")
                return 2
            print("valid\n" + decide(subject, itertools.chain(head, lines)))
        return 0
    except (Limit, MemoryError):
        print("undecided\nthe checker met a limit")
        return 3
    except Uncovered:
        print("undecided\nthis claim is not covered: `copos verify` and copos-check cover it")
        return 3
    except Invalid as reason:
        print(f"invalid\n{reason}")
    except (StopIteration, IndexError, ValueError, ZeroDivisionError, EOFError, OSError, zlib.error):
        print("invalid\nthe file is malformed or cut short")
    return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) >= 3 else __doc__)
