"""Literals that Julia evaluates, and what it prints."""
import shutil
from random import Random

from case import Case, symmetric
from outputs import written
from snippets import dressed, entries, evaluated

PROGRAM = shutil.which("julia")
COMMAND = [PROGRAM or "julia", "--startup-file=no", "--compile=min", "--optimize=0"]

STATEMENTS = ["A = {}", "A = {}", "A = {}'", "A = Float64{}", "A = Int{}", "A = Rational{{Int}}{}", "A = UInt8{}", "A = sparse({})", "A = Symmetric({})",
              "A = Symmetric({}, :L)", "A = Matrix({})", "A = reshape({}, {n}, {n})", "A = transpose({})", "A = inv({})", "A = UpperTriangular({})"]
PREFIXES = ["", "", "", "-", "2*", "2", "0.5 .* ", "-1 *\n  ", "1 .- ", "2\\", "1 ./ ", "1//3*", "1/2", "I - ",
            "#= c =# 2 *\n", "2*#c\n", "-1 *\n#=\nc\n=#\n", "pi % 3 *\n"]
SUFFIXES = ["", "", ";", " # c", " #= c =# * 2", " .% 2", ".%3", "/4", " // 2", " .// 2", ".^2", "^2", " + I", "\nA = -A", "\n* 2", "[:, 1]", " .÷ 2"]

TYPES = ["", "", "", "Float32.", "BigFloat.", "Symmetric", "Hermitian", "sparse", "transpose", "adjoint", "exact.", "Matrix{Any}"]
WAYS = ["show(io, MIME('text/plain'), A)", "show(io, MIME('text/plain'), A)", "show(IOContext(io, :compact => true), MIME('text/plain'), A)",
        "println(io, A)", "print(io, 'A = ', repr(A))", "writedlm(io, A)", "writedlm(io, A, ',')"]
PRELUDE = "using LinearAlgebra, SparseArrays, DelimitedFiles; exact(v) = v isa Integer ? v // 1 : rationalize(v, tol = 1e-9 * abs(v)); "


def from_snippets(rng: Random, count: int) -> list[Case]:
    texts = []
    for _ in range(3 * count):
        rows = entries(rng, "^", [" -", " - ", "- ", ":", "\\", "//", " // ", "÷", "%", "f"])
        between = rng.choice(["; ", "; ", "\n", " # row\n", ";\n", ";; "])
        literal = "[" + between.join(("; " if between == ";; " else " ").join(row) for row in rows) + "]"
        texts.append(dressed(rng, rng.choice(STATEMENTS).format(literal, n=len(rows)), PREFIXES, SUFFIXES))
    return evaluated("Julia snippets", texts, COMMAND, """for k in 0:COUNT - 1
        try
          scope = Module()  # A mutation may redefine an operator.
          final = include_string(scope, "using LinearAlgebra, SparseArrays\\n" * read("$k.txt", String))
          a = Base.invokelatest(getglobal, scope, :A)
          a isa Number && final isa AbstractMatrix && (a = final)
          length(a) < 100 && println("@ $k ", a isa AbstractMatrix ? join(Any[size(a)..., Float64.(a)...], " ") : "0 0")
        catch
        end
      end""")[:count]


def from_output(rng: Random, count: int) -> list[Case]:
    cases: list[Case] = []
    lines: list[str] = []
    for _ in range(count):
        order = rng.randint(2, 8)
        stack = [symmetric(rng, order) for _ in range(2)]
        literals = ["[" + "; ".join(" ".join(map(repr, row)) for row in a) + "]" for a in stack]
        way, kind = rng.choice(WAYS), rng.choice(TYPES)
        what, c = rng.choice(["matrix", "matrix", "stack", "vector"]), Case("Julia output", b"", tolerance=1e-5)
        if what == "stack":
            c.matrices, c.flags, value, way = stack, ["--each"], f"cat({literals[0]}, {literals[1]}, dims = 3)", rng.choice(WAYS[:4])
        elif what == "vector":
            c.vector, value = stack[0][0], literals[0] + "[1, :]"
        else:
            c.matrices, value = stack[:1], literals[0]
        if what == "matrix" or kind.endswith("."):
            value = f"{kind}({value})"
        cases.append(c)
        statement = f"A = {value}; io = open(FILE, 'w'); {way}; close(io)".replace("'", '"')
        lines.append(PRELUDE * (not lines) + statement)
    return written(cases, COMMAND, lines)
