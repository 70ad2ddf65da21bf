"""Played notes as evidence, and their pairing with the score's notes once the path is known."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scorefollowd.engine.messages import PlayedNote
from scorefollowd.rehearsal.hindsight.passage import Passage, with_unheard_placed
from scorefollowd.rehearsal.hindsight.search import Paths, Step
from scorefollowd.rehearsal.hindsight.ways import Floats, Ways

MISSING_NOTE_COST = 2.5
EXTRA_NOTE_COST = 6.0
NEARBY_NOTE_COST = 4.0
"""An extra note that a neighbouring event has: a hand out of step, or a key struck twice."""
ORNAMENT_NOTE_COST = 1.5
"""Also for a sounding note that is struck again at once, since many scores do not show their trills and tremolos."""
RESTRUCK_S = 0.3
AWAY_NOTE_COST = 4.5
LEAP_COST = 30.0
CHORD_SPREAD_S = 0.05
PAIRING_S = 0.25
"""How far outside its event's span a note may be played and still count as that event's."""
_WRONG_NOTE_MATCH = 0.8
"""A wrong note that begins an event mostly stands for the right one, which is then not charged as missing."""
_KEYS = 128


def _key(pitch: float) -> int:
    return min(_KEYS - 1, max(0, round(pitch)))


class NoteEvidence:
    leap_cost = LEAP_COST

    def __init__(self, ways: Ways, notes: Sequence[PlayedNote]) -> None:
        self._ways = ways
        self.times = np.array([note.time for note in notes], np.float64)
        self._keys = [_key(note.pitch) for note in notes]
        self._written = np.zeros((_KEYS, ways.count), np.float32)
        self._extra = np.full((_KEYS, ways.count), EXTRA_NOTE_COST, np.float32)
        self._restruck = np.full((_KEYS, ways.count), NEARBY_NOTE_COST, np.float32)
        self._tabulate()
        optional = np.array([event.ignore or event.grace for event in ways.events])
        self._sizes = self._written.sum(axis=0)
        self.unheard: Floats = np.where(optional, 1, 1 + MISSING_NOTE_COST * self._sizes).astype(np.float32)
        latest: dict[int, float] = {}
        self._struck_before = []
        for key, note in zip(self._keys, notes, strict=True):
            self._struck_before.append(latest.get(key, -np.inf))
            latest[key] = note.time

    def _tabulate(self) -> None:
        events = self._ways.events
        for state, event in enumerate(events):
            keys = [_key(pitch) for pitch in event.pitches]
            self._written[keys, state] = 1
            self._extra[keys, max(0, state - 1) : state + 3] = NEARBY_NOTE_COST
            self._restruck[keys + [_key(pitch) for pitch in event.held], state] = ORNAMENT_NOTE_COST
        quarters = [event.quarter for event in events]
        for state, event in enumerate(events):
            for note in event.notes:
                if note.ornament and note.ornament != "arpeggio":
                    keys = [_key(pitch) for pitch in (note.pitch, *note.auxiliary)]
                    last = max(state + 1, bisect_left(quarters, note.quarter + note.length))
                    reach = list(range(min(keys), max(keys) + 1)) if note.ornament == "glissando" else keys
                    self._extra[reach, state:last] = ORNAMENT_NOTE_COST

    def step(self, index: int, paths: Paths) -> Step:
        key, time = self._keys[index], self.times[index]
        written, extra = self._written[key], self._extra[key]
        fresh = written * (paths.entered > self._struck_before[index])
        gap = time - self.times[index - 1] if index else np.inf
        enter = np.where(written > 0, np.float32(0), extra)
        if time - self._struck_before[index] < RESTRUCK_S:
            extra = np.minimum(extra, self._restruck[key])
        straggling = np.log1p((gap / CHORD_SPREAD_S) ** 2 + ((time - paths.entered) / (3 * CHORD_SPREAD_S)) ** 2)
        stay = np.where(fresh > 0, np.minimum(NEARBY_NOTE_COST, straggling).astype(np.float32), extra)
        leave = np.float32(MISSING_NOTE_COST) * (self._sizes - paths.matched)
        return Step(stay, enter, leave, AWAY_NOTE_COST, fresh, np.maximum(written, np.float32(_WRONG_NOTE_MATCH)))

    def refine(self, passage: Passage) -> Passage:
        """Gives each written note the nearest free played one. An event begins with the first of its notes."""
        played: dict[int, list[float]] = defaultdict(list)
        first = int(np.searchsorted(self.times, passage[0].time - PAIRING_S))
        for index in range(first, int(np.searchsorted(self.times, passage[-1].time + PAIRING_S, "right"))):
            played[self._keys[index]].append(float(self.times[index]))
        events = [self._ways.events[self._ways.state_of[visit.event]] for visit in passage]
        offers = []
        for number, (visit, event) in enumerate(zip(passage, events, strict=True)):
            end = passage[min(number + 1, len(passage) - 1)].time
            for key in {_key(pitch) for pitch in event.pitches}:
                times = played[key]
                for at in range(bisect_left(times, visit.time - PAIRING_S), bisect_right(times, end + PAIRING_S)):
                    early = visit.time - times[at]
                    offers.append((not visit.heard, max(2 * early, -early), number, key, at))
        paired: list[dict[int, float]] = [{} for _ in passage]
        taken = set()
        for _, _, number, key, at in sorted(offers):
            if key not in paired[number] and (key, at) not in taken:
                taken.add((key, at))
                paired[number][key] = played[key][at]
        return with_unheard_placed(
            [
                visit._replace(
                    time=min(found.values(), default=visit.time),
                    heard=visit.heard or bool(found),
                    missing=tuple(rank for rank, pitch in enumerate(event.pitches) if _key(pitch) not in found),
                )
                for visit, event, found in zip(passage, events, paired, strict=True)
            ]
        )
