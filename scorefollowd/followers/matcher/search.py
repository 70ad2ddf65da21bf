"""The last resort: looking for the latest events in the whole score."""

from collections.abc import Sequence

from scorefollowd.followers.common.bits import nearest
from scorefollowd.followers.matcher.vectors import Vectors

SEARCH_EVENTS = 10


def search(played: Sequence[int], vectors: Vectors, near: int) -> int | None:
    """The row nearest `near` on which these events end, exactly or else with one wrong, missing or extra."""
    exact = almost = vectors.all
    rows = 0
    for count, event in enumerate(played):
        rows = vectors.matching(event)
        step = 1 if count else 0
        matched = exact << step & rows
        exact, almost = matched, almost << step & rows | exact | exact << 1 | matched << 1
    return next(nearest(exact or almost & rows, near), None)
