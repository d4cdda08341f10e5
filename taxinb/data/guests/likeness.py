"""Which guest of a newer list is which of an older one, where their ids differ."""

from collections.abc import Sequence

import numpy as np

from taxinb.data.formats.text import words
from taxinb.problem.places import great_circle_km

from .cells import EMAIL
from .guest_list import Guest

NEAR_KM = 0.2  # a click on the map may be this far from the home that a guest gives


def lookalikes(old: Sequence[Guest], new: Sequence[Guest]) -> list[tuple[Guest, Guest, bool]]:
    """Pairs of an old guest and a new one who agree in their name, e-mail address or home.

    A pair is marked True, as one person, if two of those three agree. The best pairs are made
    first, and no id is in two.
    """
    labels = np.array([_name_and_email(guest) for guest in new], object).reshape(-1, 2)
    homes = np.array([guest.place[1:] for guest in new]).reshape(-1, 2)
    ranked = []
    for guest in dict.fromkeys(old):
        km = great_circle_km(*guest.place[1:], *homes.T)
        same = (labels == np.array(_name_and_email(guest), object)) & (labels != "")
        agreed = same.sum(axis=1) + (km < NEAR_KM)
        ranked += [(-agreed[i], km[i], guest, new[i]) for i in np.flatnonzero(agreed).tolist()]
    pairs, paired = [], set[str]()
    for rank, _, before, after in sorted(ranked, key=lambda pair: pair[:2]):
        if paired.isdisjoint([before.id, after.id]):
            pairs.append((before, after, bool(rank <= -2)))
            paired |= {before.id, after.id}
    return pairs


def _name_and_email(guest: Guest) -> tuple[str, str]:
    email = next(filter(EMAIL.fullmatch, guest.id.split()), "")
    return " ".join(words(guest.place.name)), email
