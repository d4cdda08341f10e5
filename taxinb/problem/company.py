"""Who must share a taxi, and who must not."""

from collections.abc import Set
from typing import Any

from . import checks
from .errors import InputError

Groups = tuple[tuple[int, ...], ...]


def checked_groups(rule: str, groups: Any, passengers: int) -> Groups | None:
    groups = groups.tolist() if hasattr(groups, "tolist") else groups
    if groups is None:
        return None
    if not _is_a_list(groups) or not all(map(_is_a_list, groups)):
        given = checks.brief(groups)
        raise InputError(f"{rule} must list groups of passengers, such as [(1, 2)], not {given}")
    checked = []
    for group in groups:
        members = [checks.whole(f"each passenger in {rule}", p, 1, passengers) for p in group]
        if len(set(members)) < max(len(members), 2):
            given = checks.brief(group)
            raise InputError(f"a group in {rule} needs two or more different passengers: {given}")
        checked.append(tuple(sorted(members)))
    return tuple(sorted(set(checked))) or None


def _is_a_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | Set)


def merged(groups: Groups, passengers: int) -> Groups:
    """Everyone, with groups that overlap joined into one.

    >>> merged(((1, 4), (2, 4)), 4)
    ((1, 2, 4), (3,))
    """
    group_of = {passenger: {passenger} for passenger in range(1, passengers + 1)}
    for group in groups:
        joined = set().union(*(group_of[passenger] for passenger in group))
        group_of |= dict.fromkeys(joined, joined)
    return tuple(tuple(sorted(group)) for first, group in group_of.items() if first == min(group))
