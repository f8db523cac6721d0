"""A file together with what its producer says that it means."""
from dataclasses import dataclass, field
from random import Random

Matrix = list[list[float]]
Edges = set[frozenset[str]]


@dataclass
class Program:
    """Its objective is the constant, the slope times x, and each product times x_i x_j."""

    names: list[str]
    lower: list[float]
    upper: list[float]
    rows: list[tuple[list[float], float, float]]
    slope: list[float]
    products: dict[tuple[int, int], float]
    constant: float
    maximize: bool

    def quadprog(self) -> dict[str, Matrix]:
        """Return the arguments of MATLAB's quadprog."""
        n = len(self.names)
        rows = [([sign * v for v in a], sign * side) for a, low, up in self.rows for sign, side in ((-1, low), (1, up)) if abs(side) < float("inf")]
        hessian = [[self.products.get((max(i, j), min(i, j)), 0.0) * (2 if i == j else 1) for j in range(n)] for i in range(n)]
        bounds: dict[str, Matrix] = {"lb": [self.lower], "ub": [self.upper]}
        return {"H": hessian, "f": [self.slope], "A": [a for a, _ in rows], "b": [[b for _, b in rows]], **bounds, "cons": [[self.constant]]}


@dataclass
class Formula:
    """The value of a polynomial at a point, or the entries of a matrix."""

    point: dict[str, float]
    values: list[float]


@dataclass
class Case:
    """A file holds matrices, a vector, edges, a program or a formula. With none of them, its producer makes something else of it."""

    kind: str
    data: bytes
    matrices: list[Matrix] | None = None
    vector: list[float] | None = None
    edges: Edges | None = None
    program: Program | None = None
    formula: Formula | None = None
    # A plain file is a program's own output, and must be read.
    plain: bool = True
    # The error that printing may cause, relative to the largest entry.
    tolerance: float = 1e-12
    flags: list[str] = field(default_factory=list)


def symmetric(rng: Random, order: int) -> Matrix:
    """Return a matrix of small integers, short decimals or full doubles."""
    style, scale = rng.randrange(4), 10.0 ** rng.choice([0, 0, 0, -3, 2, 5])
    lower = [[[float(rng.randint(0, 3)), float(rng.randint(-20, 20)), round(rng.gauss(0, 3), 2), rng.gauss(0, scale)][style]
              for _ in range(i + 1)] for i in range(order)]
    return [[lower[max(i, j)][min(i, j)] for j in range(order)] for i in range(order)]


def labels(rng: Random, count: int) -> list[str]:
    """Return names of the kinds that trip readers."""
    pool = rng.choice([list("abcepnsxyz"), ["Ann", "Bob", "José", "Zoë", "O'Neil", "P&G", "BRK-B", "x1", "node_2", "R&D"], [f"v{k}" for k in range(10)]])
    return rng.sample(pool, count)
