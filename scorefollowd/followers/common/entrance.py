"""Finding the player's entrance where one matching note is not enough: after a free section, or a restart."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scorefollowd.score.model import Score

PROOF_EVENTS = 4
"""Events in a row that prove an entrance where it is written. A later one needs one more."""
MOST_ATTEMPTS = 64


class Played(NamedTuple):
    pitch: float
    time: float


class Attempt(NamedTuple):
    events: tuple[int, ...]
    unplayed: tuple[float, ...]
    """Of the last event."""
    played: tuple[Played, ...]


class Entrance:
    def __init__(self, score: Score, openings: Sequence[int], span: int, tolerance: float) -> None:
        """The player may come in on any of `span` events from each opening."""
        self._score = score
        self._openings = {score.next_sounding(opening) for opening in openings}
        self._candidates = [event for opening in openings for event in _events_from(score, opening, span)]
        self._tolerance = tolerance
        self._attempts: list[Attempt] = []

    def hear(self, note: Played) -> Attempt | None:
        """The notes since the entrance, once they prove it."""
        attempts = [longer for attempt in self._attempts for longer in self._extended(attempt, note)]
        attempts += [new for event in self._candidates for new in self._entered(Attempt((), (), ()), event, note)]
        self._attempts = attempts[:MOST_ATTEMPTS]
        return next(filter(self._proved, self._attempts), None)

    def _extended(self, attempt: Attempt, note: Played) -> Iterator[Attempt]:
        rest = self._without(attempt.unplayed, note.pitch)
        if rest is not None:
            yield Attempt(attempt.events, rest, (*attempt.played, note))
        else:
            for edge in self._score.onward(attempt.events[-1]):
                yield from self._entered(attempt, edge.target, note)

    def _entered(self, attempt: Attempt, event: int, note: Played) -> Iterator[Attempt]:
        rest = self._without(self._score.events[event].pitches, note.pitch)
        if rest is not None:
            yield Attempt((*attempt.events, event), rest, (*attempt.played, note))

    def _without(self, pitches: tuple[float, ...], played: float) -> tuple[float, ...] | None:
        for index, pitch in enumerate(pitches):
            if abs(pitch - played) < self._tolerance:
                return pitches[:index] + pitches[index + 1 :]
        return None

    def _proved(self, attempt: Attempt) -> bool:
        from_first = attempt.events[0] in self._openings
        ended = attempt.events[-1] == self._score.sounding[-1]
        return (from_first and ended) or len(attempt.events) >= PROOF_EVENTS + (not from_first)


def _events_from(score: Score, opening: int, span: int) -> Iterator[int]:
    first = bisect_left(score.sounding, opening)
    for event in score.sounding[first : first + span]:
        yield event
        if score.events[event].wait:
            return
