"""Matrices, stacks and vectors as programs print and save them."""
import io
import subprocess
import tempfile
from pathlib import Path
from random import Random

from case import Case, labels, symmetric


def from_numpy(rng: Random, count: int) -> list[Case]:
    import numpy as np
    cases = []
    for _ in range(count):
        order = rng.randint(2, 9)
        stack = np.array([symmetric(rng, order) for _ in range(2)])
        if (stack == stack.round()).all():
            stack = stack.astype(rng.choice([int, np.int32, float]))
        what = rng.choice(["matrix", "matrix", "stack", "vector"])
        a = {"matrix": stack[0], "stack": stack, "vector": stack[0][0]}[what]
        out, way = io.BytesIO(), rng.randrange(4 if what == "stack" else 5)
        if way < 3:
            out.write([str(a), repr(a), str(a.tolist())][way].encode())
        elif way == 3:
            np.save(out, a)
        else:
            np.savetxt(out, a, delimiter=rng.choice(" ,\t"))
        c = Case("NumPy output", out.getvalue(), tolerance=1e-4, flags=["--each"] * (what == "stack"))
        if what == "vector":
            c.vector = a.tolist()
        else:
            c.matrices = stack.tolist() if what == "stack" else [a.tolist()]
        cases.append(c)
    return cases


def from_pandas(rng: Random, count: int) -> list[Case]:
    import pandas as pd
    import scipy.io
    import scipy.sparse
    cases = []
    for _ in range(count):
        order = rng.randint(3, 7)
        a, names = symmetric(rng, order), rng.choice([None, labels(rng, order)])
        is_vector, out, way = rng.random() < 0.25, io.BytesIO(), rng.randrange(6)
        table = pd.Series(a[0], index=names) if is_vector else pd.DataFrame(a, index=names, columns=names)
        if way < 2:
            out.write(table.to_csv(sep=rng.choice(",;\t"), index=rng.random() < 0.6).encode())
        elif way == 2:
            out.write(table.to_string().encode())
        elif way == 3:
            table.to_excel(out, index=rng.random() < 0.6, startrow=rng.choice([0, 2]), startcol=rng.choice([0, 1]))
        else:
            scipy.io.savemat(out, {"A": table.values if way == 4 or is_vector else scipy.sparse.csc_matrix(a)}, format="4")
        cases.append(Case("pandas and SciPy output", out.getvalue(), None if is_vector else [a], a[0] if is_vector else None, tolerance=1e-2 if way == 2 else 1e-12))
    return cases


def written(cases: list[Case], command: list[str], lines: list[str]) -> list[Case]:
    """Run a script in which line K writes the file of case K, as K.out."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "script.m").write_text("\n".join(line.replace("FILE", f'"{k}.out"') for k, line in enumerate(lines)) + "\n")
        subprocess.run([*command, "script.m"], cwd=folder, check=True, capture_output=True, env={"PATH": "/usr/bin:/bin:/usr/local/bin", "LANG": "C.UTF-8"})
        for k, c in enumerate(cases):
            c.data = Path(folder, f"{k}.out").read_bytes()
    return cases


def from_r(rng: Random, count: int) -> list[Case]:
    cases, lines = [], []
    for _ in range(count):
        order = rng.randint(2, 8)
        scales = [10 ** rng.uniform(-1, 3) if rng.random() < 0.5 else 1 for _ in range(order)]
        stack = [[[v * (scales[i] * scales[j]) for j, v in enumerate(row)] for i, row in enumerate(symmetric(rng, order))] for _ in range(2)]
        names = "c(" + ", ".join(f'"{name}"' for name in labels(rng, order)) + ")"
        dimnames = rng.choice(["NULL", f"list({names}, {names})"])
        flat = ", ".join(repr(v) for a in stack for row in a for v in row)
        what, c = rng.choice(["matrix", "matrix", "stack", "vector"]), Case("R output", b"", tolerance=1e-5)
        way = rng.choice(["capture.output(print(A), file = FILE)", "capture.output(print(A), file = FILE)", "dput(A, FILE)",
                          "write.csv(A, FILE)", "write.table(A, FILE)"])
        if what == "stack":
            c.matrices, c.flags, value, way = stack, ["--each"], f"array(x, c({order}, {order}, 2))", "capture.output(print(A), file = FILE)"
        elif what == "vector":
            c.vector, value = stack[0][0], f"x[1:{order}]"
        else:
            c.matrices, value = stack[:1], f"matrix(x[1:{order * order}], {order}, dimnames = {dimnames})"
        cases.append(c)
        lines.append(f"x <- c({flat}); A <- {value}; {way}")
    return written(cases, ["Rscript"], lines)


def from_octave(rng: Random, count: int) -> list[Case]:
    cases, lines = [], []
    for _ in range(count):
        order = rng.randint(2, 10)
        stack = [symmetric(rng, order) for _ in range(2)]
        literals = ["[" + "; ".join(" ".join(map(repr, row)) for row in a) + "]" for a in stack]
        shown = "f = fopen(FILE, 'w'); fputs(f, {}); fclose(f);"
        way = rng.choice([shown.format("evalc('A')"), shown.format("evalc('disp(A)')"), shown.format("mat2str(A)"), "save('-v4', FILE, 'A');",
                          "save('-text', FILE, 'A');",
                          "A = sparse(A); save('-v4', FILE, 'A');", "csvwrite(FILE, A);", "save('-ascii', FILE, 'A');"])
        what, c = rng.choice(["matrix", "matrix", "stack", "vector"]), Case("Octave output", b"", tolerance=2e-3)
        if what == "stack":
            c.matrices, c.flags, value, way = stack, ["--each"], f"cat(3, {literals[0]}, {literals[1]})", shown.format("evalc('A')")
        elif what == "vector":
            c.vector, value = stack[0][0], literals[0] + rng.choice(["(1, :)", "(:, 1)"])
        else:
            c.matrices, value = stack[:1], literals[0]
        cases.append(c)
        lines.append(f"A = {value}; {way}")
    return written(cases, ["octave", "--quiet", "--no-gui", "--norc"], lines)
