"""The score as steps that an ear can tell apart: events closer together than that are one step."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scorefollowd.score.model import Event, Score

SHORTEST_STEP_S = 0.05
SAME_PLACE_S = 0.25
GRACE_S = 0.07
JUMP_ODDS = 0.5
"""Of taking a repeat or another written jump, against going on."""
OMISSION_ODDS = 0.003
OPTIONAL_OMISSION_ODDS = 0.5


class Steps:
    """Lists and arrays with a row for each step. A step lasts until the next one, through any rest."""

    def __init__(self, score: Score, again_odds: float) -> None:
        """`again_odds` is for a note that is played once more than written."""
        self.events = list(_grouped(score))
        self.groups = [[score.events[index] for index in events] for events in self.events]
        self.of_event = {event: step for step, events in enumerate(self.events) for event in events}
        edges = [score.onward(events[-1]) for events in self.events]
        self.onward = [list(dict.fromkeys(self.of_event[edge.target] for edge in ways)) for ways in edges]
        self.seconds = np.array(
            [
                sum(_seconds(score, event) for event in group[:-1])
                + max(ways[0].seconds if ways else 0, _seconds(score, group[-1]))
                for group, ways in zip(self.groups, edges, strict=True)
            ]
        ).clip(SHORTEST_STEP_S / 2)
        self.clock = self.seconds.cumsum() - self.seconds
        """Seconds from the top, along the page."""
        steps = np.arange(len(self.events))
        first, beyond = self.clock.searchsorted((self.clock - SAME_PLACE_S, self.clock + SAME_PLACE_S))
        self.same_place: list[list[int]] = np.stack(
            (np.minimum(first, steps - 1), np.maximum(beyond - 1, steps + 1)), 1
        ).tolist()
        """The first and last step that are as good as this one: its neighbours, and any within a moment."""
        self.fermata = np.array([any(event.fermata for event in group) for group in self.groups])
        self.waits = [step for step, group in enumerate(self.groups) if group[0].wait]
        self.targets, self.odds = self._ways(again_odds)

    def __len__(self) -> int:
        return len(self.events)

    @cached_property
    def top_spans(self) -> NDArray[np.float64]:
        """The lowest and highest pitch of each step's top note, which differ in an ornament."""
        tops = (max(group[-1].notes, key=lambda note: note.pitch) for group in self.groups)
        return np.array([(min(each), max(each)) for each in ((top.pitch, *top.auxiliary) for top in tops)], float)

    def reaches(self, start: int, goal: int, most: int) -> bool:
        """Whether `goal` is at most so many steps on from `start`."""
        front = {start}
        for _ in range(most):
            front = {following for step in front for following in self.onward[step]}
            if goal in front:
                return True
        return False

    def _ways(self, again_odds: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Where each step leads, with the odds: to its next steps, past one that is left out, and to itself."""
        ways: list[dict[int, float]] = []
        for start, following in enumerate(self.onward):
            odds = {start: again_odds} if again_odds else {}
            for rank, step in enumerate(following):
                odds[step] = JUMP_ODDS if rank else 1.0
                for beyond in self.onward[step][:1]:
                    if not self.groups[beyond][0].wait:
                        odds.setdefault(beyond, odds[step] * _omission_odds(self.groups[step]))
            ways.append(odds)
        width = max(1, *map(len, ways))
        targets = np.array([[*odds, *[0] * (width - len(odds))] for odds in ways], float)
        return targets, np.array([[*odds.values(), *[0.0] * (width - len(odds))] for odds in ways])


def _omission_odds(group: Sequence[Event]) -> float:
    if group[0].wait:
        return 0.0
    if all(event.ignore or event.grace for event in group):
        return OPTIONAL_OMISSION_ODDS
    return min(OPTIONAL_OMISSION_ODDS, float(OMISSION_ODDS ** max(event.weight for event in group)))


def _seconds(score: Score, event: Event) -> float:
    return GRACE_S if event.grace else score.seconds_of(event)


def _grouped(score: Score) -> Iterator[list[int]]:
    seams = {score.next_sounding(score.first_at(quarter)) for jump in score.jumps for quarter in jump[:2]}
    group: list[int] = []
    elapsed = 0.0
    for index, event in enumerate(score.events):
        if event.notes:
            if group and (elapsed >= SHORTEST_STEP_S or event.wait or index in seams):
                yield group
                group = []
            elapsed = elapsed if group else 0.0
            group.append(index)
        elapsed += _seconds(score, event)
    yield group
