"""Literals in three languages, half of them mutated. The language itself says what each is worth."""
import ast
import json
import re
import subprocess
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path
from random import Random

from case import Case, Matrix

ENTRIES = ["{a}", "{a}", "{a}", "{a}.5", "{a}/{b}", "{a} + {b}", "{a}-{b}", "({a})*{b}", "{a}e-1", "{b}{power}2", "{a}{extra}{b}"]
NOISE = [" ", "\n", ",", ";", "-", "+", "*", "/", "//", "%", "#", "^", "'", "(", ")", "[", "]", "2", ".", "e", ":", "!", "&", "|",
         "=", "\\\n", "...\n", "T", "L", "@", "~"]

PYTHON = (["A = np.array({})", "A = np.array({}, dtype=float)", "A = np.array({}, dtype=int)", "A = {}", "A = np.matrix({})", "A = np.array({}, dtype=np.float32).T",
           "A = np.array({}, dtype='uint8')", "A = np.array({}, bool)", "A = np.array(2*{})", "A = np.asarray({}).astype(int)", "A = np.triu({})"],
          ["", "", "", "-", "2*", "0.5 * ", "-1 * \\\n  ", "1 - ", "1/3*", "2**"],
          ["", "", "", " # c", " % 2", " // 2", "/4", " * -1", ".T", " + 1", "**2", "\nA = -A", "\nA *= 2", " @ np.ones((2, 2))", "[::-1]", ";"])
R = (["A <- matrix(c({flat}), {n})", "A <- matrix(c({flat}), nrow = {n}, byrow = TRUE)", "A = matrix(ncol={n}, data=c({flat}))", "A <- rbind({rows})",
      "A <- cbind({rows})", "A <- t(matrix(c({flat}), {n}, {n}))", "A <- array(c({flat}), dim = c({n}, {n}))", "A <- matrix(c({flat})/2, {n})", "A <- diag(c({flat}))"],
     ["", "", "", "-", "2*", "0.5 *\n  ", "1 - ", "!", "2*# c\n", "-#\n\n# d\n", "5 %% 3 *\n"],
     ["", "", "", " # c", " %% 2", " %*% diag(2:3)", "/4", "\n* 2", " *\n2", "^2", " + 1", "\nA <- -A", "[2:1, ]", ";"])
OCTAVE = (["A = {}", "A = {}", "A = {}'", "A = sparse({})", "A = int8({})", "A = reshape({}, {n}, {n})", "A = inv({})"],
          ["", "", "", "-", "2*", "0.5 .* ", "-1 * ...\n  ", "1 - ", "2\\", "1./", "~", "2*...c\n", "- ... c\n% d\n"],
          ["", ";", ";", " % 2", " # c", "/4", "./2;", ".^2", "^2", " + 1", "\nA = -A;", " ...\n * 2", "(:, 1)", ".'"])


def entries(rng: Random, power: str, extra: list[str]) -> list[list[str]]:
    order, kinds = rng.randint(2, 4), ENTRIES[:rng.choice([1, 5, len(ENTRIES)])]
    lower = [[rng.choice(kinds).format(a=rng.randint(-9, 9), b=rng.randint(1, 4), power=power, extra=rng.choice(extra)) for _ in range(i + 1)] for i in range(order)]
    return [[lower[max(i, j)][min(i, j)] for j in range(order)] for i in range(order)]


def dressed(rng: Random, statement: str, prefixes: list[str], suffixes: list[str]) -> str:
    head = re.match(r"A (=|<-) ", statement)
    assert head
    text = head[0] + rng.choice(prefixes) + statement[head.end():] + rng.choice(suffixes)
    for _ in range(rng.choice([0, 0, 1, 2])):
        at = rng.randrange(1, len(text) + 1)
        text = text[:at] + rng.choice(["", rng.choice(NOISE), rng.choice(NOISE)]) + text[at + rng.randrange(2):]
    return text + "\n"


def case(kind: str, text: str, value: Matrix | None) -> Case:
    return Case(kind, text.encode(), [value] if value else None, plain=False, tolerance=1e-6)


def from_numpy(rng: Random, count: int) -> list[Case]:
    import numpy as np
    cases: list[Case] = []
    while len(cases) < count:
        rows = entries(rng, rng.choice(["**", "**", "^"]), ["//", " // ", "%", " -", "&"])
        literal = "[" + rng.choice([", ", ",\n "]).join("[" + ", ".join(row) + "]" for row in rows) + "]"
        text = dressed(rng, rng.choice(PYTHON[0]).format(literal), PYTHON[1], PYTHON[2])
        scope = {"np": np, "Fraction": Fraction}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if re.search(r"\*\*[-( ]*\d[\d.e]*\**\d|\*\*.*\d{3}", text):
                    continue
                exec(text, scope)
                value, last = np.array(scope["A"], dtype=float), ast.parse(text).body[-1]
                if value.ndim == 0 and isinstance(last, ast.Expr):  # A mutation has cut the matrix off from a number.
                    value = np.array(eval(ast.unparse(last), scope), dtype=float)
        except Exception:  # What is no Python has no meaning to agree with.
            continue
        if isinstance(scope["A"], list) and value.ndim != 3 and re.match(r"[^[]*\* *[\\\s]*\[|[^#]*\]\s*\*", text) and (value.ndim < 2 or len(value) != len(value[0])):
            continue  # Python has repeated a list into no square, and copos reads the product of other languages.
        if value.ndim == 3 and len(value) == 1:  # A comma after it makes a stack of one matrix.
            value = value[0]
        cases.append(case("NumPy snippets", text, value.tolist() if value.ndim == 2 else None))
    return cases


def evaluated(kind: str, texts: list[str], command: list[str], script: str) -> list[Case]:
    """Run a script that prints, for each file K.txt that it can evaluate, the line "@ K ROWS COLUMNS ENTRIES BY COLUMNS".

    The value is A. Where a mutation has cut the matrix off from a number A, it is that of the last statement.
    """
    with tempfile.TemporaryDirectory() as folder:
        for k, text in enumerate(texts):
            Path(folder, f"{k}.txt").write_text(text)
        Path(folder, "script.m").write_text(script.replace("COUNT", str(len(texts))))
        output = subprocess.run([*command, "script.m"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace").stdout
    cases = []
    for line in re.findall(r"^@ (.*)", output, re.M):
        k, height, width, *numbers = line.split()
        flat = [json.loads(v) if re.fullmatch(r"-?\d[-+.\de]*", v) else float("nan") for v in numbers]
        cases.append(case(kind, texts[int(k)], [flat[i::int(height)] for i in range(int(height))] if int(width) else None))
    return cases


def from_r(rng: Random, count: int) -> list[Case]:
    texts = []
    for _ in range(2 * count):
        rows = entries(rng, rng.choice(["^", "**"]), ["%/%", " %% ", " -", ":", "\n-"])
        gap = rng.choice([", ", ",\n  "])
        statement = rng.choice(R[0]).format(flat=gap.join(", ".join(row) for row in rows), rows=gap.join(f"c({', '.join(row)})" for row in rows), n=len(rows))
        texts.append(dressed(rng, statement, R[1], R[2]))
    return evaluated("R snippets", texts, ["Rscript"], """for (k in 0:(COUNT - 1)) try(silent = TRUE, {
      e <- new.env(); last <- suppressWarnings(source(paste0(k, ".txt"), local = e))$value; a <- get("A", e, inherits = FALSE)
      if (!is.matrix(a) && is.matrix(last)) a <- last
      if (length(a) < 100) cat("@", k, if (is.matrix(a)) dim(a) else c(0, 0), sprintf("%.17g", as.numeric(a)), "\\n") })""")[:count]


def from_octave(rng: Random, count: int) -> list[Case]:
    texts = []
    for _ in range(2 * count):
        rows = entries(rng, "^", [" -", " - ", "- ", ":", "\\", "./"])
        literal = "[" + rng.choice(["; ", "\n", " % row\n", "; ...\n"]).join(rng.choice([" ", ", "]).join(row) for row in rows) + "]"
        texts.append(dressed(rng, rng.choice(OCTAVE[0]).format(literal, n=len(rows)), OCTAVE[1], OCTAVE[2]))
    return evaluated("Octave snippets", texts, ["octave", "--quiet", "--no-gui", "--norc"], """warning("off", "all"); for k = 0:COUNT - 1
      clear A ans; try, printed = evalc(fileread(sprintf("%d.txt", k))); if isscalar(A) && any(strcmp(who, "ans")), A = ans; end; if numel(A) < 100
        printf("@ %d %d %d%s\\n", k, rows(A), columns(A), sprintf(" %.17g", full(double(A)))); end; end; end""")[:count]
