"""The score laid out on one time axis, with its repeats taken as written."""

from bisect import bisect_left
from collections import defaultdict

from scorefollowd.followers.common.route import Route
from scorefollowd.score.model import Score

MOST_PASSES = 8


class Itinerary:
    def __init__(self, score: Score) -> None:
        self.events: list[int] = []
        self.seconds: list[float] = []
        self._visits: defaultdict[int, list[int]] = defaultdict(list)
        route = Route(score)
        route.expect(0)
        while (ways := route.ways(route.event)) and len(self._visits[ways[0].target]) < MOST_PASSES:
            if route.event is not None and ways[0].kind not in ("on", "jump") and not route.due(route.event):
                break  # The last barline, with its repeat or da capo behind us.
            self._add(ways[0].target, ways[0].seconds)
            route.travel([ways[0].target])
        # Whatever the written order leaves out can still be reached by hand, or by a handover.
        written = score.seconds
        missing = next((index for index, event in enumerate(score.sounding) if not self._visits[event]), None)
        self.end = len(self.events)
        """Of the written order."""
        for event in () if missing is None else score.sounding[missing:]:
            self._add(event, written[event] - written[self.events[-1]] if len(self.events) > self.end else 0.0)

    def visit(self, event: int, since: int) -> int:
        """The first place of an event with notes from `since` on, or else its first place."""
        visits = self._visits[event]
        return visits[bisect_left(visits, since) % len(visits)]

    def _add(self, event: int, gap: float) -> None:
        self._visits[event].append(len(self.events))
        self.events.append(event)
        self.seconds.append(gap + (self.seconds[-1] if self.seconds else 0.0))
