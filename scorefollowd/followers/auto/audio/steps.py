"""The score as steps that an ear can tell apart: events closer together than that are one step."""

from collections.abc import Iterator, Sequence
from math import floor

import numpy as np

from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.network import PITCHES
from scorefollowd.hearing.spectrum import LOWEST_PITCH
from scorefollowd.score.model import Event, Score

ATTACKS, SOUNDS, ORNAMENTS = range(3)
GRACE_S = 0.07
FERMATA_STRETCH = 1.6
FERMATA_SPREAD = 0.5
JUMP_ODDS = 0.5


class Steps:
    """Arrays with a row for each step. A step lasts until the next one, through any rest."""

    def __init__(self, score: Score, style: Style) -> None:
        self.events = list(_grouped(score, style.merge))
        self.of_event = {event: step for step, events in enumerate(self.events) for event in events}
        groups = [[score.events[index] for index in events] for events in self.events]
        onward = [score.onward(events[-1]) for events in self.events]
        self.onward = [list(dict.fromkeys(self.of_event[edge.target] for edge in edges)) for edges in onward]
        self.tempo = np.array([group[0].tempo for group in groups])
        self.fermata = np.array([any(event.fermata for event in group) for group in groups])
        self.seconds = np.array(
            [
                max(sum(map(_seconds, group[:-1])) + max(edges[0].seconds if edges else 0, _seconds(group[-1])), 0.03)
                for group, edges in zip(groups, onward, strict=True)
            ]
        )
        self.melody = np.array([max(note.pitch for note in group[-1].notes) for group in groups])
        self.templates = _templates(groups, style)
        self.targets, self.odds = self._ways(groups, style)

    def __len__(self) -> int:
        return len(self.events)

    def reaches(self, start: int, goal: int, most: int) -> bool:
        """Whether `goal` is at most so many steps on from `start`."""
        front = {start}
        for _ in range(most):
            front = {following for step in front for following in self.onward[step]}
            if goal in front:
                return True
        return False

    def _ways(self, groups: Sequence[Sequence[Event]], style: Style) -> tuple[np.ndarray, np.ndarray]:
        """Where each step leads, with the odds: its next steps, and past one that is left out."""
        ways: list[dict[int, float]] = []
        for following in self.onward:
            odds = {}
            for rank, step in enumerate(following):
                odds[step] = JUMP_ODDS if rank else 1.0
                omitted = _omission(groups[step], style)
                if omitted and self.onward[step]:
                    odds.setdefault(self.onward[step][0], odds[step] * omitted)
            ways.append(odds)
        width = max(1, *map(len, ways))
        targets = np.array([[*odds, *[0] * (width - len(odds))] for odds in ways], float)
        return targets, np.array([[*odds.values(), *[0.0] * (width - len(odds))] for odds in ways])


def _omission(group: Sequence[Event], style: Style) -> float:
    if any(event.wait for event in group):
        return 0.0
    if all(event.ignore or event.grace for event in group):
        return 0.5
    return float(style.skip ** max(event.weight for event in group))


def _seconds(event: Event) -> float:
    return GRACE_S if event.grace else 60 * event.length * event.stretch / event.tempo


def _grouped(score: Score, shortest_s: float) -> Iterator[list[int]]:
    landings = {score.next_sounding(score.first_at(jump.target)) for jump in score.jumps}
    landings |= {score.next_sounding(score.first_at(jump.source)) for jump in score.jumps}
    group: list[int] = []
    elapsed = 0.0
    for index, event in enumerate(score.events):
        if event.notes:
            if group and (elapsed >= shortest_s or event.wait or index in landings):
                yield group
                group = []
            elapsed = elapsed if group else 0.0
            group.append(index)
        elapsed += _seconds(event)
    yield group


def _templates(groups: Sequence[Sequence[Event]], style: Style) -> np.ndarray:
    """For each step, the weight of each pitch as an attack, as a sound, and as part of an ornament."""
    entries: list[tuple[int, int, float, float]] = []
    for step, group in enumerate(groups):
        for event in group:
            entries += [(step, SOUNDS, pitch, style.held) for pitch in event.held]
            for note in event.notes:
                entries += ((step, ATTACKS, note.pitch, note.weight), (step, SOUNDS, note.pitch, note.weight))
                if note.ornament:
                    others = note.auxiliary
                    if note.ornament == "glissando" and others:
                        low, high = sorted((note.pitch, others[-1]))
                        others = tuple(range(floor(low), floor(high) + 1))
                    entries += [(step, ORNAMENTS, pitch, 1.0) for pitch in (note.pitch, *others)]
    steps, kinds, pitches, weights = np.array(entries).T
    templates = np.zeros((len(groups), int(kinds.max()) + 1, PITCHES), np.float32)
    below, fraction = np.divmod(pitches - LOWEST_PITCH, 1)
    for row, share in ((below, 1 - fraction), (below + 1, fraction)):
        where = (steps.astype(int), kinds.astype(int), row.clip(0, PITCHES - 1).astype(int))
        np.maximum.at(templates, where, (weights * share).astype(np.float32))
    templates /= np.maximum(1, templates.sum(axis=-1, keepdims=True)) ** style.chord_power
    return templates
