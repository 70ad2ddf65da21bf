"""The score as arrays: its events with notes are the states, and each has a few ways in."""

import numpy as np
from numpy.typing import NDArray

from scorefollowd.score.model import Event, Score

Floats = NDArray[np.float32]
Integers = NDArray[np.intp]

MOST_SKIPPED = 3
_MOST_JUMPS = 24
"""Into one event. Any further ones are found as leaps."""
_GRACE_S = 0.06


class Ways:
    """Row k < `MOST_SKIPPED` + 1 comes along the page past k events; the rows after are repeats and other jumps."""

    def __init__(self, score: Score) -> None:
        self.indexes = score.sounding
        self.events: list[Event] = [score.events[index] for index in self.indexes]
        self.count = len(self.events)
        self.state_of = {index: state for state, index in enumerate(self.indexes)}
        self.seconds_on = np.ones(self.count, np.float32)
        """From each state to the next along the page, as written."""
        jumps: dict[int, list[tuple[int, float]]] = {}
        for state, index in enumerate(self.indexes):
            for edge in score.onward(index):
                seconds = _GRACE_S if self.events[state].grace else edge.seconds
                if edge.kind == "on":
                    self.seconds_on[state] = seconds
                else:
                    jumps.setdefault(self.state_of[edge.target], []).append((state, seconds))
        rows = MOST_SKIPPED + 1 + min(_MOST_JUMPS, max(map(len, jumps.values()), default=0))
        self.source: Integers = np.zeros((rows, self.count), np.intp)
        self.seconds: Floats = np.ones((rows, self.count), np.float32)
        self.exists = np.zeros((rows, self.count), bool)
        self._link_page()
        for target, sources in jumps.items():
            for row, (source, seconds) in enumerate(sources[:_MOST_JUMPS], start=MOST_SKIPPED + 1):
                self.source[row, target], self.seconds[row, target], self.exists[row, target] = source, seconds, True

    def costs(self, unheard: Floats) -> Floats:
        """The cost of each way, given that of passing each state unheard."""
        costs = np.where(self.exists, 0, np.inf).astype(np.float32)
        for row in range(1, MOST_SKIPPED + 1):
            costs[row, row:] += costs[row - 1, row:] + unheard[: max(0, self.count - row)]
        return costs

    def _link_page(self) -> None:
        clock = np.concatenate([[0], np.cumsum(self.seconds_on, dtype=np.float64)])
        for row in range(MOST_SKIPPED + 1):
            targets = np.arange(row + 1, self.count)
            self.source[row, targets] = targets - row - 1
            self.seconds[row, targets] = clock[targets] - clock[targets - row - 1]
            self.exists[row, targets] = True
