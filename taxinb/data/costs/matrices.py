"""A matrix of costs in a table, with or without labels."""

import re

import numpy as np

from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import number, plain
from taxinb.data.guests.guest_list import index_of
from taxinb.problem import MAX_PASSENGERS, InputError, Instance, Place, checks

_NOTHING = ("", "-", "x", "X")  # as a diagonal is often filled in
_MONEY = re.compile(r"[$€£¥\s]")


def matrix_from(rows: list[Row], origin: Place | str | None) -> Instance | None:
    """The instance, if the rows look like a square table of costs, with or without labels."""
    first = next((i for i, row in enumerate(rows[:30]) if _is_numeric(row)), None)
    if first is None:
        return None
    body, header = rows[first:], rows[first - 1] if first else None
    if _numbers_the_columns(body[0], body[1:]):
        body, header = body[1:], body[0]
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in body)
    body = [row._replace(cells=row.cells[margin:]) for row in body]
    labelled = all(row.cell(0) and _value(row.cell(0)) is None for row in body[1:] or body)
    labelled = labelled or (header is not None and len(body[0].cells) == len(body) + 1)
    table = [row.cells[labelled:] for row in body]
    corner = table[0][0] if table[0] else ""
    titled = header is not None and {_key(row.cell(0)) for row in body} <= set(
        map(_key, header.cells)
    )
    square = (titled or len(body) > 3) and all(len(cells) == len(body) for cells in table)
    hollow = all(
        _value("".join(cells[i : i + 1]) or "0") in (0, None) for i, cells in enumerate(table[:2])
    )
    if not square and not ((corner in _NOTHING or _value(corner) == 0) and hollow):
        return None

    if len(body) > MAX_PASSENGERS + 1:
        raise InputError(f"it has {len(body) - 1:,} passengers; the limit is {MAX_PASSENGERS:,}")
    costs = np.array(
        [
            _costs(row, cells, i, len(body))
            for i, (row, cells) in enumerate(zip(body, table, strict=True))
        ]
    )
    names = [row.cell(0) for row in body] if labelled else None
    titles = header.cells[-len(body) :] if header and len(header.cells) >= len(body) else None
    if names and titles and names != titles:
        costs = costs[:, _columns_for(names, titles)]
    return leaving(Instance(costs, names=tuple(names or titles or ()) or None), origin)


def _columns_for(names: list[str], titles: list[str]) -> list[int]:
    """The column of each row's label."""
    rows, columns = list(map(_key, names)), list(map(_key, titles))
    if rows == columns:
        return list(range(len(rows)))
    if sorted(rows) != sorted(columns) or len(set(rows)) < len(rows):
        i = next(i for i, label in enumerate(rows) if label != columns[i])
        raise InputError(
            f"rows and columns must have the same labels, but {names[i]!r} meets {titles[i]!r}"
        )
    return [columns.index(label) for label in rows]


def _key(label: str) -> str:
    """A label is the same in any case, and however its accents are stored."""
    return plain(label).casefold()


def _value(cell: str) -> float | None:
    try:
        return float(cell) if cell[-1:].isdigit() and "_" not in cell else _typed_value(cell)
    except ValueError:
        return _typed_value(cell)


def _typed_value(cell: str) -> float | None:
    bare = _MONEY.sub("", plain(cell[:100]))
    if "." in bare and "," in bare:  # the first is a thousands separator
        bare = bare.replace("," if bare.index(",") < bare.index(".") else ".", "")
    return number(bare)


def _is_numeric(row: Row) -> bool:
    cells = [cell for cell in row.cells[:50] if cell]
    numbers = sum(_value(cell) is not None for cell in cells)
    return len(row.cells) > 1 and numbers > 0 and 2 * numbers >= len(cells) - 1


def _numbers_the_columns(top: Row, rest: list[Row]) -> bool:
    """As in a table saved by pandas. A row of costs `0, 1, 2` has a number in its corner."""
    size = len(rest)
    if size < 2 or not _counts_up(top.cells[-size:], size):
        return False
    if len(top.cells) > size:
        return _value(top.cells[-size - 1]) is None
    return all(len(row.cells) in (size, size + 1) for row in rest)


def _counts_up(cells: list[str], length: int) -> bool:
    return any(cells == [str(start + i) for i in range(length)] for start in (0, 1))


def _costs(row: Row, cells: list[str], index: int, size: int) -> list[float]:
    cells = [*cells, ""] if index == size - 1 == len(cells) else cells
    if len(cells) != size:
        raise InputError(f"the matrix has {size} rows, but {row.place} has {len(cells)} values")
    values = [
        0.0 if j == index and cell in _NOTHING else _value(cell) for j, cell in enumerate(cells)
    ]
    for j, value in enumerate(values):
        if value is None or not 0 <= value <= checks.LARGEST_AMOUNT:
            raise InputError(f"{row.place}, value {j + 1}: {checks.brief(cells[j])} is not a cost")
    return [value or 0.0 for value in values]


def leaving(instance: Instance, origin: Place | str | None) -> Instance:
    """The same instance, with the named point as point 0."""
    if isinstance(origin, Place):
        raise InputError("the origin of a matrix must be one of its rows: give its name")
    points = list(range(len(instance.costs)))
    if origin is not None:
        points.insert(0, points.pop(index_of(origin, [instance.name_of(i) for i in points])))
    why = "the first row" if origin is None else "as given"
    return instance.replace(
        costs=instance.costs[np.ix_(points, points)],
        minutes=None if instance.minutes is None else instance.minutes[np.ix_(points, points)],
        places=instance.places and [instance.places[i] for i in points],
        names=instance.names and [instance.names[i] for i in points],
        notes=(f"The origin is {instance.name_of(points[0])} ({why}).", *instance.notes),
    )
