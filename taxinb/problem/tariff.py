"""What a taxi's meter charges."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .matrix import Floats

# The codes of ISO 4217 that do not have two decimals, and signs that stand for them alone.
_DECIMALS = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF YEN 円 WON ₩ 원 ₫ ₲",
    3: "BHD IQD JOD KWD LYD OMR TND KD",
}


@dataclass(frozen=True)
class Tariff:
    """A charge for hiring the taxi, and charges for distance and time.

    >>> tariff = Tariff(minimum_fare=3.25, per_km=1.10, per_minute=0.20)
    >>> float(tariff.metered(km=10, minutes=20))
    15.0
    """

    minimum_fare: float
    per_km: float
    per_minute: float = 0.0

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, checks.number(name, getattr(self, name)))

    def metered(self, km: ArrayLike, minutes: ArrayLike = 0.0, decimals: int = 2) -> Floats:
        """The cost of each drive, to the cent and without the minimum fare."""
        cost = self.per_km * np.asarray(km) + self.per_minute * np.asarray(minutes)
        return np.round(cost, decimals)

    def __str__(self) -> str:
        return (
            f"{self.minimum_fare:g} to hire, {self.per_km:g} a km and {self.per_minute:g} a minute"
        )


def decimals_of(currency: str) -> int:
    """The digits that amounts in this currency have after the decimal mark.

    >>> decimals_of("JPY"), decimals_of("€"), decimals_of("KWD")
    (0, 2, 3)
    """
    label = checks.text("currency", currency).strip().upper()
    return next((digits for digits, labels in _DECIMALS.items() if label in labels.split()), 2)
