"""Tables as CSV, Markdown and LaTeX."""

import re
from pathlib import Path

import pandas as pd

from taxinb.data.formats.files import PathLike, write_atomically
from taxinb.data.storage.exports import as_cell
from taxinb.problem import checks

SUFFIXES = (".csv", ".md", ".tex")
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


def save_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a table as .csv (all digits), or as .md or .tex (three decimals).

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_table(pd.DataFrame({"gap %": [0.5]}), f"{folder}/gaps.md")
    ...     Path(folder, "gaps.md").read_text(encoding="utf-8").splitlines()[-1]
    '| 0 | 0.500 |'
    """
    suffix = checks.choice("file ending", Path(path).suffix.lower(), SUFFIXES)
    flat = table.reset_index()
    if suffix == ".csv":
        safe = flat.map(lambda cell: as_cell(cell) if isinstance(cell, str) else cell)
        write_atomically(
            path,
            safe.rename(columns=lambda title: as_cell(str(title))).to_csv(
                index=False, lineterminator="\n"
            ),
        )
        return
    rows = [
        [str(title) for title in flat],
        *([_shown(cell) for cell in row] for row in flat.itertuples(index=False)),
    ]
    right = [pd.api.types.is_numeric_dtype(kind) for kind in flat.dtypes]
    write_atomically(path, (_markdown if suffix == ".md" else _latex)(rows, right))


def _shown(cell: object) -> str:
    return "" if pd.isna(cell) else f"{cell:.3f}" if isinstance(cell, float) else str(cell)


def _markdown(rows: list[list[str]], right: list[bool]) -> str:
    header, *body = ([re.sub(r"[\\|*_`<>\[\]&]", r"\\\g<0>", cell) for cell in row] for row in rows)
    rule = ["---:" if numeric else "---" for numeric in right]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def _latex(rows: list[list[str]], right: list[bool]) -> str:
    def escaped(cell: str) -> str:
        return re.sub(r"[\\~^&%$#_{}]", lambda found: _LATEX.get(found[0], "\\" + found[0]), cell)

    header, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
    columns = "".join("r" if numeric else "l" for numeric in right)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])
