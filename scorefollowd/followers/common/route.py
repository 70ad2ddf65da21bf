"""The ways ahead through a score with repeats, the one that the score prescribes first."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from scorefollowd.score.model import Edge, Score

MOST_PATHS = 16
LONGEST_PATH_EVENTS = 256
_FIRST_TIME = ("repeat", "da capo", "dal segno")
_SECOND_TIME = ("ending", "coda", "fine")


class Step(NamedTuple):
    event: int
    seconds: float
    """Written time from the start of the path."""


Path = tuple[Step, ...]


class Route:
    """Where the player last was, and how often they have left each event."""

    def __init__(self, score: Score) -> None:
        self._score = score
        self._departures: Counter[int] = Counter()
        self._awaited: int | None = None
        self.event: int | None = None

    def expect(self, event: int) -> None:
        self.land(None)
        self._awaited = self._score.next_sounding(event)

    def land(self, event: int | None) -> None:
        """Be at this event without having travelled there."""
        self.event = event

    def forget(self) -> None:
        self._departures.clear()

    def travel(self, events: Iterable[int]) -> None:
        for event in events:
            if self.event is not None:
                self._departures[self.event] += 1
            self.event = event

    def ways(self, event: int | None) -> list[Edge]:
        """To the next events with notes; from None, to the awaited one."""
        if event is None:
            return [] if self._awaited is None else [Edge(self._awaited, 0.0, 0.0)]
        edges = self._score.onward(event)
        if len(edges) > 1:
            due = _SECOND_TIME if self._departures[event] else _FIRST_TIME
            edges.sort(key=lambda edge: (edge.kind not in due, edge.kind != "on"))
        return edges

    def paths(self, enough: Callable[[Path], bool]) -> Iterator[Path]:
        """Each runs until it is long enough, or reaches the end or an event that may not be passed unheard."""
        return islice(self._paths(enough), MOST_PATHS)

    def _paths(self, enough: Callable[[Path], bool]) -> Iterator[Path]:
        pending: list[Path] = [(Step(edge.target, edge.seconds),) for edge in reversed(self.ways(self.event))]
        while pending:
            path = pending.pop()
            last = path[-1]
            done = self._score.events[last.event].wait or len(path) == LONGEST_PATH_EVENTS or enough(path)
            ways = [] if done else self.ways(last.event)
            if not ways:
                yield path
            pending += [(*path, Step(edge.target, last.seconds + edge.seconds)) for edge in reversed(ways)]
