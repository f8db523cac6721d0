"""Workbooks as XlsxWriter and openpyxl write them, with formulas, dates and numbers as text."""
import datetime
import io
from random import Random

from case import Case, symmetric

Cell = float | str | datetime.date


def from_writers(rng: Random, count: int) -> list[Case]:
    import openpyxl
    import xlsxwriter
    cases = []
    for _ in range(count):
        n, top, left = rng.randint(2, 5), rng.choice([0, 0, 3]), rng.choice([0, 0, 2, 700])
        matrix, twist, i, j = symmetric(rng, n), rng.choice(["", "", "labels", "formula", "date", "comma"]), rng.randrange(n), rng.randrange(n)
        rows: list[list[Cell]] = [list(row) for row in matrix]
        if twist == "comma":
            matrix[i][j] = matrix[j][i] = 1.5
        if twist not in ("", "labels"):
            odd: dict[str, Cell] = {"formula": f"={matrix[i][j]}+0", "date": datetime.date(2026, 1, 2), "comma": "1,5"}
            rows[i][j] = rows[j][i] = odd[twist]
        if twist == "labels":
            rows = [["", *(f"x{k}" for k in range(n))], *([f"x{k}", *row] for k, row in enumerate(rows))]
        out, cells = io.BytesIO(), [(top + r, left + c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v != ""]
        if rng.random() < 0.5:
            with xlsxwriter.Workbook(out, {"default_date_format": "d-mmm", "constant_memory": rng.random() < 0.3}) as book:
                sheet = book.add_worksheet()
                for cell in cells:
                    sheet.write(*cell)
        else:
            book = openpyxl.Workbook()
            for r, c, v in cells:
                book.active.cell(r + 1, c + 1, v)
            book.save(out)
        cases.append(Case("workbooks", out.getvalue(), None if twist == "date" else [matrix], plain=twist not in ("formula", "date")))
    return cases
