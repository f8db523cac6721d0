"""A file together with what its producer says that it means."""
from dataclasses import dataclass, field
from random import Random

Matrix = list[list[float]]
Edges = set[frozenset[str]]


@dataclass
class Case:
    """A file holds matrices, a vector or edges. With none of them, its producer makes something else of it."""

    kind: str
    data: bytes
    matrices: list[Matrix] | None = None
    vector: list[float] | None = None
    edges: Edges | None = None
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
