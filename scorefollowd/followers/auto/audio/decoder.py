"""The posterior over places, hop by hop."""

from typing import NamedTuple

import numpy as np

from scorefollowd.followers.auto.audio.beam import DOUBT, KEY, LEAPT, ONSET, PACE, ROWS, STEP, SUNG, WEIGHT, Beam, Table
from scorefollowd.followers.auto.audio.evidence import Chords, Contour
from scorefollowd.followers.auto.audio.scout import Scout
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.ear import Heard

NEAR_STEPS = 6


class Belief(NamedTuple):
    step: int
    age: float
    pace: float
    confidence: float
    share: float
    leapt: float


class Decoder:
    def __init__(self, steps: Steps, style: Style, *, open_form: bool, sung: bool) -> None:
        self._steps, self._style, self._open = steps, style, open_form
        self._beam = Beam(steps, style)
        self._evidence = (Contour if sung else Chords)(steps, style)
        self._scout = Scout(steps, style, open_form=open_form)
        self._hop = 0
        self.expect(0, 0.0)

    def expect(self, step: int, pace: float) -> None:
        self._beam.clear()
        self.outside = 1.0
        self.awaited, self.pace, self.key = step, pace, 0.0
        self.entry = self._style.entry

    def _entrants(self) -> Table:
        entrants = np.zeros((ROWS, len(self._scout.steps) + 1))
        entrants[STEP, 0], entrants[STEP, 1:] = self.awaited, self._scout.steps
        entrants[WEIGHT, 0], entrants[WEIGHT, 1:] = self.entry, self._scout.odds * self._style.found
        entrants[WEIGHT] *= self.outside
        entrants[ONSET], entrants[PACE], entrants[DOUBT] = self._hop, self.pace, self._style.first_spread**2
        entrants[KEY] = entrants[SUNG] = self.key
        entrants[LEAPT, 1:] = 1
        return entrants

    def hear(self, heard: Heard) -> Belief | None:
        style, beam = self._style, self._beam
        self._hop += 1
        self.outside += (1 - self.outside) * (style.lose_open if self._open else style.lose)
        beam.advance(self._hop, self._entrants())
        fits, outside = self._evidence.weigh(heard, beam, self._hop)
        self._scout.hear(self._evidence.attacks, self.awaited)
        weights = beam.table[WEIGHT]
        weights *= np.exp(fits - outside)
        total = float(weights.sum()) + self.outside
        weights /= total
        self.outside /= total
        if not len(weights):
            return None
        masses = np.add.reduceat(weights, beam.groups.starts).tolist()
        steps = beam.groups.steps.tolist()
        best = masses.index(max(masses))
        near = [i for i, step in enumerate(steps) if abs(step - steps[best]) <= NEAR_STEPS]
        cluster = sum(masses[near[0] : near[-1] + 1])
        passed = 0.0
        for at in reversed(near):
            passed += masses[at]
            if passed >= style.commit * cluster:
                break
        ends = [*beam.groups.starts.tolist(), len(weights)]
        own = beam.table[:, ends[at] + int(weights[ends[at] : ends[at + 1]].argmax())].tolist()
        confidence = sum(masses[i] for i in near if abs(steps[i] - steps[at]) <= 1)
        if cluster > 0.9:
            self.pace, self.key = own[PACE], own[KEY]
        return Belief(steps[at], self._hop - own[ONSET], own[PACE], confidence, cluster, own[LEAPT])

    def settle(self, step: int) -> None:
        self.awaited = min(step + 1, len(self._steps) - 1)
        if self._beam.table[LEAPT] @ self._beam.table[WEIGHT] > 0.5:
            self._beam.table[LEAPT] = 0
