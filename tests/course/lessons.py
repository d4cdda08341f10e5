"""The committed lessons, as lists of cells."""

import ast
import json
import re
import symtable
from pathlib import Path

ROOT = Path(__file__).parents[2]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def lesson(number):
    return next(path for path in LESSONS if path.name.startswith(number))


def cells(path, kind=None):
    """Each with its source as text, and its tag, or else its type, as `kind`."""
    every = [
        cell
        | {"source": "".join(cell["source"])}
        | {"kind": cell["metadata"].get("tags", [cell["cell_type"]])[0]}
        for cell in json.loads(path.read_bytes())["cells"]
    ]
    return [cell for cell in every if kind in (None, cell["kind"], cell["cell_type"])]


def runs_alone(cell):
    """A lab's cell needs no other, unless the lab runs the lesson's own functions."""
    return cell["kind"] == "lab" and "FigureLab(" not in cell["source"]


def needed_by_labs(every):
    """The indices of the labs' cells, and of the earlier cells that define the names they use."""
    chosen, wanted = [], set()
    for index, cell in reversed(list(enumerate(every))):
        if cell["cell_type"] == "code":
            code = symtable.symtable(cell["source"], "cell", "exec")
            defined = {name.get_name() for name in code.get_symbols() if name.is_local()}
            if cell["kind"] == "lab" or defined & wanted:
                chosen.insert(0, index)
                wanted |= _globals_in(code) - defined
    return chosen


def _globals_in(scope):
    own = {name.get_name() for name in scope.get_symbols() if name.is_global()}
    return own.union(*map(_globals_in, scope.get_children()))


def code_in(solution):
    return re.search(r"(?s)```python\n(.*?)```", solution)[1]


def run(source, names):
    """As a cell does: the value of its last line."""
    *statements, last = ast.parse(source).body
    if not isinstance(last, ast.Expr):
        return exec(source, names)
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    return eval(ast.unparse(last), names)


def imports_of(path):
    statements = ast.parse(cells(path, "code")[0]["source"]).body
    imports = [line for line in statements if isinstance(line, ast.Import | ast.ImportFrom)]
    return "\n".join(map(ast.unparse, imports))
