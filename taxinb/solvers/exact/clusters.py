"""Capacity cuts for whole districts, which a random walk among hundreds of passengers misses."""

from collections.abc import Iterator

import numpy as np

from taxinb.problem.matrix import Floats

from .cuts import WORTHWHILE, Masks

_REFINED = 100  # clusters
_MOVES = 6  # for each of those


def districts(legs: Floats, most: int) -> Masks:
    """The clusters that lie furthest from anybody else, and everybody outside each of them."""
    clusters, apart = _tree(legs + legs.T)
    remote = clusters[np.argsort(-apart, kind="stable")[:most]]
    return np.vstack([remote, ~remote & (np.arange(len(legs)) > 0)])


def cluster_cuts(loads: Masks, shares: Floats, fills: Floats, most: int) -> Masks:
    """As `capacity_cuts`. It tries clusters, sets close to those, and everybody outside each."""
    carried = loads.astype(float)

    def visits(sets: Masks) -> Floats:
        return (sets @ carried.T > 0) @ shares

    clusters, _ = _tree(2 - carried.T @ (carried * shares[:, None]))
    waste = visits(clusters) - clusters @ fills  # in taxis; a cut rounds up, so it must be under 1
    tightest = clusters[np.argsort(waste + (waste < 1e-6), kind="stable")[:_REFINED]]
    sets = np.vstack([clusters, *_nearby(tightest, carried, shares, fills)])
    sets = np.vstack([sets, ~sets & (fills > 0)])
    lacks = np.ceil(sets @ fills - 1e-6) - visits(sets)
    worst = np.argsort(-lacks, kind="stable")[:most]
    return sets[worst[lacks[worst] > WORTHWHILE]]


def _tree(distances: Floats) -> tuple[Masks, Floats]:
    """Single-linkage clusters; and for each, how much further out its next passenger lies."""
    from scipy.cluster.hierarchy import linkage  # slow to import

    passengers = len(distances) - 1
    clusters = np.eye(2 * passengers - 1, passengers + 1, 1, bool)  # at first, each is alone
    apart = np.zeros(len(clusters))
    pairs = np.triu_indices(passengers, 1)
    merges = linkage(distances[1:, 1:][pairs], "single")
    for made, (*parts, distance, _) in enumerate(merges, passengers):
        parts = list(map(int, parts))
        clusters[made] = clusters[parts].any(axis=0)
        apart[parts] += distance
        apart[made] = -distance
    return clusters[passengers:-1], apart[passengers:-1]


def _nearby(sets: Masks, carried: Floats, shares: Floats, fills: Floats) -> Iterator[Masks]:
    """The sets after each move. A move takes in or out the passenger who adds the least waste."""
    moved = np.zeros_like(sets)
    for _ in range(min(_MOVES, len(fills) - 1)):
        aboard = (sets ^ moved) @ carried.T
        leaving = fills - (aboard == 1) * shares @ carried
        joining = (aboard == 0) * shares @ carried - fills
        added = np.where(moved | (fills == 0), np.inf, np.where(sets, leaving, joining))
        moved[np.arange(len(sets)), added.argmin(axis=1)] = True
        yield sets ^ moved
