"""Programs as PuLP, Pyomo, HiGHS, SCIP and GLPK write them, and as arrays. Run as a script, it writes the files of one library."""
import importlib
import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

from case import Case, Program, labels

# The Python that has PuLP, Pyomo, highspy and PySCIPOpt, if that is another one.
PYTHON = os.environ.get("MODELLING_PYTHON", sys.executable)
INF = float("inf")


def program(rng: Random, quadratic: bool, constant: bool = True) -> Program:
    """Return a small program on a box, with a row through its middle, or beside it."""
    n = rng.randint(1, 4)
    names = rng.choice([labels(rng, n), [f"x_{k}-{k + 4}" for k in range(n)], rng.sample(["gen", "bin", "x", "y", "e1", "sos"], n), [f"x({k})" for k in range(n)]])
    lower = [float(rng.choice([0, 0, -2, 1])) for _ in range(n)]
    upper = [low + rng.choice([2, 4, 6]) for low in lower]
    rows = []
    for _ in range(rng.randint(1, 3)):
        a = [float(rng.choice([0, 1, 1, -1, 2, 0.5])) for _ in range(n)]
        a[rng.randrange(n)] = 1.0
        middle = sum(v * (low + up) / 2 for v, low, up in zip(a, lower, upper))
        rows.append((a, *rng.choice([(-INF, middle + 1), (middle - 1, INF), (middle, middle)])))
    products = {(i, j): float(rng.choice([-3, -1, 1, 2])) for i in range(n) for j in range(i + 1) if quadratic and rng.random() < 0.6}
    return Program([name if name.isascii() else f"n{k}" for k, name in enumerate(names)], lower, upper, rows, [float(rng.choice([0, 1, -2, 3])) for _ in range(n)],
                   products, float(rng.choice([0, 5, -2]) if constant else 0), rng.random() < 0.4)


def with_pulp(rng: Random, path: str) -> Program:
    pulp, p = importlib.import_module("pulp"), program(rng, False, False)
    model = pulp.LpProblem("m", pulp.LpMaximize if p.maximize else pulp.LpMinimize)
    x = [pulp.LpVariable(name, low, up) for name, low, up in zip(p.names, p.lower, p.upper)]
    model += pulp.lpDot(p.slope, x)
    for a, low, up in p.rows:
        model += pulp.lpDot(a, x) == up if low == up else pulp.lpDot(a, x) <= up if up < INF else pulp.lpDot(a, x) >= low
    (model.writeLP if path.endswith("lp") else model.writeMPS)(path)
    return p


def with_pyomo(rng: Random, path: str) -> Program:
    pyomo, p = importlib.import_module("pyomo.environ"), program(rng, True)
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(p.names, bounds=lambda _, name: (p.lower[p.names.index(name)], p.upper[p.names.index(name)]))
    x = [model.x[name] for name in p.names]
    value = p.constant + sum(v * y for v, y in zip(p.slope, x)) + sum(v * x[i] * x[j] for (i, j), v in p.products.items())
    model.cost, model.rows = pyomo.Objective(expr=value, sense=pyomo.maximize if p.maximize else pyomo.minimize), pyomo.ConstraintList()
    for a, low, up in p.rows:
        model.rows.add((low, sum(v * y for v, y in zip(a, x)), up))
    model.write(path, io_options={"symbolic_solver_labels": rng.random() < 0.5})
    return p


def with_highspy(rng: Random, path: str) -> Program:
    highspy, p = importlib.import_module("highspy"), program(rng, True)
    model, n = highspy.Highs(), len(p.names)
    model.setOptionValue("output_flag", False)
    for k, name in enumerate(p.names):
        model.addCol(p.slope[k], p.lower[k], p.upper[k], 0, [], [])
        model.passColName(k, name)
    for a, low, up in p.rows:
        model.addRow(low, up, n, list(range(n)), a)
    entries = sorted((j, i, v * (2 if i == j else 1)) for (i, j), v in p.products.items())
    if entries:
        model.passHessian(n, len(entries), 1, [sum(e[0] < k for e in entries) for k in range(n + 1)], [e[1] for e in entries], [e[2] for e in entries])
    model.changeObjectiveOffset(p.constant)
    model.changeObjectiveSense(highspy.ObjSense.kMaximize if p.maximize else highspy.ObjSense.kMinimize)
    model.writeModel(path)
    return p


def with_pyscipopt(rng: Random, path: str) -> Program:
    scip, p = importlib.import_module("pyscipopt"), program(rng, True)
    model = scip.Model()
    model.hideOutput()
    x = [model.addVar(name, lb=low, ub=up) for name, low, up in zip(p.names, p.lower, p.upper)]
    for a, low, up in p.rows:
        row = scip.quicksum(v * y for v, y in zip(a, x))
        model.addCons(row == up if low == up else row <= up if up < INF else row >= low)
    value = scip.quicksum(v * y for v, y in zip(p.slope, x)) + p.constant
    if p.products:
        t, quadratic = model.addVar("value", lb=None), scip.quicksum(v * x[i] * x[j] for (i, j), v in p.products.items())
        model.addCons(t <= quadratic if p.maximize else t >= quadratic)
        value += t
    model.setObjective(value, "maximize" if p.maximize else "minimize")
    model.writeProblem(path, verbose=False)
    return p


def with_glpk(rng: Random, path: str) -> Program:
    p = program(rng, False, path.endswith("lp"))
    p.maximize = p.maximize and path.endswith("lp")  # The MPS of a model has neither its sense nor its constant.
    lines = [f"var x{k} >= {low}, <= {up};" for k, (low, up) in enumerate(zip(p.lower, p.upper))]
    lines.append(f"{'maximize' if p.maximize else 'minimize'} z: {p.constant}" + "".join(f" + {v}*x{k}" for k, v in enumerate(p.slope)) + ";")
    for r, (a, low, up) in enumerate(p.rows):
        lines.append(f"c{r}: {max(low, -99)} <= " + " + ".join(f"{v}*x{k}" for k, v in enumerate(a)) + f" <= {min(up, 99)};")
    Path(path + ".mod").write_text("\n".join(lines) + "\nend;\n")
    way = "--wlp" if path.endswith("lp") else rng.choice(["--wmps", "--wfreemps"])
    subprocess.run(["glpsol", "--check", "--math", path + ".mod", way, path], capture_output=True, check=True)
    return p


def with_numpy(rng: Random, path: str) -> Program:
    """Write the arrays of qpsolvers or OSQP, with None for what is missing."""
    np, p = importlib.import_module("numpy"), program(rng, True, False)
    p.maximize, n = False, len(p.names)
    hessian = np.array(p.quadprog()["H"])
    if rng.random() < 0.5:
        below = [(a, up) if up < INF else ([-v for v in a], -low) for a, low, up in p.rows if low != up]
        equal = [(a, up) for a, low, up in p.rows if low == up]
        arrays = {"P": hessian.tolist(), "q": p.slope, "lb": p.lower, "ub": p.upper, "G": [a for a, _ in below] or None, "h": [b for _, b in below] or None,
                  "A": [a for a, _ in equal] or None, "b": [b for _, b in equal] or None}
    else:
        arrays = {"P": rng.choice([hessian, np.triu(hessian)]).tolist(), "q": p.slope, "A": [r[0] for r in p.rows] + np.eye(n).tolist(),
                  "l": [r[1] for r in p.rows] + p.lower, "u": [r[2] for r in p.rows] + p.upper}
    with open(path, "wb") as out:
        if path.endswith("lp"):
            out.write(json.dumps(arrays).encode())
        else:
            np.savez(out, **arrays)
    return p


WRITERS = {"pulp": with_pulp, "pyomo": with_pyomo, "highspy": with_highspy, "pyscipopt": with_pyscipopt, "glpk": with_glpk, "numpy": with_numpy}


def written_by(library: str, rng: Random, count: int) -> list[Case]:
    """Return the files of a library, or none if it is not installed."""
    with tempfile.TemporaryDirectory() as folder:
        if library != "glpk" and subprocess.run([PYTHON, "-c", f"import {library}"], capture_output=True).returncode:
            return []
        subprocess.run([PYTHON, "-B", __file__, library, str(rng.random()), str(count), folder], stdout=subprocess.DEVNULL, check=True)
        cases: list[Case] = pickle.loads(Path(folder, "cases").read_bytes())
        return cases


def main(library: str, seed: str, count: str, folder: str) -> None:
    rng, cases = Random(seed), []
    for _ in range(int(count)):
        path = str(Path(folder, "model." + rng.choice(["lp", "mps"])))
        p = WRITERS[library](rng, path)
        cases.append(Case(f"{library} programs", Path(path).read_bytes(), program=p))
    Path(folder, "cases").write_bytes(pickle.dumps(cases))


if __name__ == "__main__":
    main(*sys.argv[1:])
