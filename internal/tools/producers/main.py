"""Test the readers from the side of the programs that write the files.

copos must agree with the producer or refuse, and must not refuse a producer's plain output
unless it names the flag that settles a true ambiguity.
"""
import argparse
import json
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random

import formulas
import graphs
import julia
import outputs
import programs
import sheets
import snippets
from case import Case, Formula, Matrix

Producer = Callable[[Random, int], list[Case]]

# Each producer, with its share of the files. The first three need only NumPy and NetworkX.
PRODUCERS: list[tuple[Producer, int]] = [
    (snippets.from_numpy, 4), (outputs.from_numpy, 1), (graphs.from_networkx, 2), (snippets.from_r, 4), (snippets.from_octave, 4), (outputs.from_pandas, 1),
    (outputs.from_r, 1), (outputs.from_octave, 1), (graphs.from_pandas, 1), (graphs.from_r, 1), (sheets.from_writers, 1),
    (formulas.from_sympy, 1), (formulas.from_octave, 1),
    *((partial(programs.written_by, library), 1) for library in programs.WRITERS)]
JULIA: list[tuple[Producer, int]] = [(julia.from_snippets, 4), (julia.from_output, 1), (formulas.from_julia, 1)]


def title(produce: Producer) -> str:
    arguments = getattr(produce, "args", None)
    return f"programs.{arguments[0]}" if arguments else f"{produce.__module__}.{produce.__name__}"


def close(got: list[list[str]], want: Matrix, tolerance: float) -> bool:
    reach = tolerance * max([abs(v) for row in want for v in row] + [0.0]) + tolerance**2
    return [len(row) for row in got] == [len(row) for row in want] and all(abs(Fraction(g) - w) <= reach for a, b in zip(got, want) for g, w in zip(a, b))


def evaluates_to(expansion: str, f: Formula, tolerance: float) -> bool:
    """Compare what copos prints, a polynomial or the rows of a matrix, with the producer's values."""
    cells = [expansion] if f.point else expansion.replace("[", "").replace("]", "").split("," if "[" in expansion else None)
    scope = {"__builtins__": {}, "sqrt": math.sqrt, "cos": math.cos, "sin": math.sin, "pi": math.pi, **f.point}
    return close([[str(eval(cell.strip().replace("^", "**"), scope)) for cell in cells]], [f.values], tolerance)


def outcome(copos: str, c: Case) -> tuple[str, str]:
    """Return "right", "refused", "ambiguous" or "wrong", and what copos said."""
    with tempfile.TemporaryDirectory() as folder:
        file, zero, proof = (str(Path(folder, name)) for name in ("input", "zero", "proof"))
        Path(file).write_bytes(c.data)
        command = ["convert", "--graph", file] if c.edges else ["convert", "--to", "json", *c.flags, file]
        if c.vector:
            Path(zero).write_text(json.dumps([[0] * len(c.vector)] * len(c.vector)))
            command = ["stqp", "--linear", file, "--certificate", proof, zero]
        if c.program:
            command = ["qp", "--gap", "0", "--json", file]
        if c.formula:
            command = ["convert", file]
        done = subprocess.run([copos, *command], capture_output=True, text=True, errors="replace")
        said = done.stdout + done.stderr
        if done.returncode == 2 and "internal error" not in said and "goroutine" not in said:
            return "ambiguous" if re.search("say which with|two readings", said) else "refused", said
        if done.returncode != 0:
            right = False
        elif c.program:
            Path(zero).write_text(json.dumps(c.program.quadprog()))
            truth = subprocess.run([copos, *command[:-1], zero, f"--maximize={c.program.maximize}"], capture_output=True, text=True).stdout
            right = json.loads(done.stdout)["upper"] == json.loads(truth)["upper"]
        elif c.formula:
            right = evaluates_to(done.stdout, c.formula, c.tolerance)
        elif c.vector:
            right = close([re.findall(r"^linear (.*)", Path(proof).read_text(), re.M)[0].split()], [c.vector], c.tolerance)
        elif c.edges:
            right = {frozenset(name.strip('"') for name in line.split()) for line in done.stdout.splitlines()} == c.edges
        else:
            got = [json.loads(line) for line in done.stdout.splitlines()]
            want = c.matrices or []
            right = len(got) == len(want) and all(close(g["matrix"] if c.flags else g, w, c.tolerance) for g, w in zip(got, want))
        return "right" if right else "wrong", said


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("copos")
    parser.add_argument("--files", type=int, default=27000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--quick", action="store_true", help="use only NumPy and NetworkX")
    parser.add_argument("--only", default="", help="a regular expression on the producers, such as julia or graphs.from_r")
    parser.add_argument("--earlier", help="an earlier copos: what it reads rightly must not be refused")
    options = parser.parse_args()
    producers = PRODUCERS[:3] if options.quick else PRODUCERS
    unit, faults = -(-options.files // sum(share for _, share in producers)), 0
    if not options.quick and julia.PROGRAM:
        producers = producers + JULIA
    elif not options.quick:
        print("== Julia is left out: it is not on the PATH")
    for produce, share in producers:
        if not re.search(options.only, title(produce)):
            continue
        cases = produce(Random(options.seed), unit * share)
        if not cases:
            print(f"== {title(produce)} is left out: it is not installed")
            continue
        with ThreadPoolExecutor(3) as pool:
            outcomes = list(pool.map(lambda c: outcome(options.copos, c), cases))
        counts = Counter(verdict for verdict, _ in outcomes)
        for c, (verdict, said) in zip(cases, outcomes):
            if options.earlier and verdict in ("refused", "ambiguous") and c.matrices and outcome(options.earlier, c)[0] == "right":
                verdict = "lost"
                counts[verdict] += 1
            if verdict in ("wrong", "lost") or verdict == "refused" and c.plain:
                faults += 1
                print(f"{verdict}: {c.data[:600]!r}\n  {said[:300]!r}")
        print(f"== {cases[0].kind}: " + ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items())), flush=True)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
