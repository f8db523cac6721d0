"""Generated formulas, as SymPy, Octave and Julia print them, with the values that those give them at a point."""
import importlib
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path
from random import Random

import julia
from case import Case, Formula

NAMES = [["x", "y", "z"], ["a", "b", "c"], ["x1", "x2", "x10"], ["h_1", "h_2", "s"], ["u", "v", "w"]]
POINT = [0.7, -1.3, 0.45]


def number(rng: Random) -> str:
    p, q = rng.randint(1, 12), rng.choice([2, 3, 7])
    return rng.choice([str(p), str(p), f"{p}/{q}", f"{p}.{q}5", f"{p}.5e-{q}", f"sqrt({p})", f"cos(pi/{q + 2})", f"sin({p}/{q})", "pi"])


def expression(rng: Random, names: list[str], depth: int) -> str:
    """Return one in the syntax that the three share, with ^ for a power."""
    if depth == 0:
        return rng.choice([*names, *names, f"({number(rng)})"]) if names else f"({number(rng)})"
    a, b = (expression(rng, names, rng.randrange(depth)) for _ in range(2))
    return rng.choice([f"({a} + {b})", f"({a} - {b})", f"{a}*{b}", f"{rng.randint(2, 9)}*{a}", f"({a})^{rng.randint(2, 3)}", f"(-{a})", f"{a}/{rng.randint(2, 9)}"])


def polynomial(rng: Random, names: list[str]) -> str:
    return " + ".join([f"{name}^4" for name in names] + [expression(rng, names, 3) for _ in range(2)])


def square(rng: Random) -> list[list[str]]:
    order = rng.randint(2, 3)
    lower = [[expression(rng, [], 2) for _ in range(i + 1)] for i in range(order)]
    return [[lower[max(i, j)][min(i, j)] for j in range(order)] for i in range(order)]


def from_sympy(rng: Random, count: int) -> list[Case]:
    try:
        sympy = importlib.import_module("sympy")
    except ImportError:
        return []
    cases = []
    for _ in range(count):
        names = rng.choice(NAMES)
        printer = rng.choice([str, str, sympy.latex, sympy.octave_code, sympy.julia_code, sympy.mathematica_code])
        if rng.random() < 0.3:
            a = sympy.Matrix(sympy.sympify(square(rng)))
            cases.append(Case("SymPy formulas", printer(a).encode(), formula=Formula({}, [float(v) for v in a]), tolerance=1e-9))
            continue
        p = rng.choice([sympy.sympify, sympy.expand])(sympy.sympify(polynomial(rng, names)))
        value = float(p.subs(list(zip(names, POINT))))
        typeset = [sympy.latex(sympy.Symbol(name)).replace("{", "").replace("}", "") for name in names] if printer is sympy.latex else names
        cases.append(Case("SymPy formulas", printer(p).encode(), formula=Formula(dict(zip(typeset, POINT)), [value]), tolerance=1e-9))
    return cases


def printed(kind: str, rng: Random, count: int, command: list[str], statement: str) -> list[Case]:
    """Have a program run a statement for each polynomial, which prints its text and then its value."""
    subjects = [(names, polynomial(rng, names)) for names in (rng.choice(NAMES) for _ in range(count))]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.m")
        script.write_text("\n".join(statement.format(names=", ".join(names), text=text, point=str(POINT)[1:-1]) for names, text in subjects) + "\n")
        lines = subprocess.run([*command, str(script)], capture_output=True, text=True, check=True).stdout.splitlines()
    return [Case(kind, text.encode(), formula=Formula(dict(zip(names, POINT)), [float(Fraction(value))]), tolerance=1e-9)
            for (names, _), text, value in zip(subjects, lines[::2], lines[1::2], strict=True)]


def from_octave(rng: Random, count: int) -> list[Case]:
    statement = "f = @({names}) {text}; disp(func2str(f)); printf('%.17g\\n', f({point}));"
    return printed("Octave formulas", rng, count, ["octave", "--quiet", "--no-gui", "--no-init-file"], statement)


def from_julia(rng: Random, count: int) -> list[Case]:
    return printed("Julia formulas", rng, count, julia.COMMAND, "println(:({text})); println(Float64((({names}) -> {text})({point})))")
