"""The ways in which a request can be wrong, or fail."""

from typing import Any


class InputError(ValueError):
    """A file, matrix or setting cannot be used. The message names the cause and the place.

    >>> import taxinb
    >>> taxinb.Instance([[0, 1], [1, 0]], capacity=0)
    Traceback (most recent call last):
    taxinb.problem.errors.InputError: capacity must be a whole number from 1 to 8, not 0
    """


class InfeasibleError(ValueError):
    """The input is well formed, but no plan that keeps its limits was found.

    `proved` is True if none exists, and False if the time ran out first.

    >>> import taxinb
    >>> try:
    ...     taxinb.solve(taxinb.load("tiny", max_taxis=1))
    ... except InfeasibleError as error:
    ...     error.proved
    True
    """

    def __init__(self, message: str, proved: bool = True) -> None:
        super().__init__(message)
        self.proved = proved


class ClusterError(RuntimeError):
    """The cluster cannot go on. `run` holds the run so far, if there is one.

    >>> ClusterError("every engine was lost").run is None
    True
    """

    run: Any = None


class InputWarning(UserWarning):
    """The input was used, but something in it deserves a look.

    >>> import taxinb, warnings
    >>> from taxinb.data import INSTANCES
    >>> with warnings.catch_warnings(record=True, action="always", category=InputWarning) as doubts:
    ...     instance = taxinb.load(INSTANCES / "guests.csv", origin=(41.88, -87.64))
    >>> print(doubts[0].message)
    line 2 (Navy Pier) is marked as the origin, and is left out since another was given
    """
