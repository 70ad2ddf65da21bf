"""One matcher: dynamic programming over a window of the score."""

from scorefollowd.followers.matcher.settings import MatcherSettings
from scorefollowd.followers.matcher.vectors import Vectors

_NEVER = float("-inf")
_ROUNDING = 1e-9


class Matcher:
    """A row's rating is the most matches, less the cost of the rows skipped, in any alignment that ends there."""

    def __init__(self, row: int, rating: float = 0.0, slack: int = 0) -> None:
        """The player may begin up to `slack` rows early at no cost."""
        self.row = row
        """The last one matched; at first, the one before the awaited row."""
        self.best = rating
        self._column = dict.fromkeys(range(row - slack, row + 1), rating)
        self._before: dict[int, float] = {}
        """Empty until an event begins: the rest of the chord under way is not for a new matcher."""

    def window(self, size: int, rows: int) -> range:
        return range(max(0, self.row + 1 - size // 2), min(rows, self.row + 2 + size // 2))

    def begin_event(self) -> None:
        self._before = self._column

    def hear(self, played: int, vectors: Vectors, settings: MatcherSettings) -> bool:
        """Rate the compound event as it now stands. True if it gives a better match than any so far."""
        if not self._before:
            return False
        window = self.window(settings.window, len(vectors.written))
        before, improved = self._before, False
        diagonal = above = before.get(window.start - 1, _NEVER)
        column = {window.start - 1: above}
        for row in window:
            weight = vectors.weights[row]
            skip = weight if weight == -_NEVER else weight * settings.skip_cost
            left = before.get(row, _NEVER)
            rating = max(left, above - skip)
            if vectors.matches(row, played):
                rating = max(rating, diagonal + 1)
                if diagonal + 1 > self.best + _ROUNDING:
                    self.row, self.best, improved = row, diagonal + 1, True
            column[row] = above = rating
            diagonal = max(left, diagonal - skip)
        self._column = column
        return improved
