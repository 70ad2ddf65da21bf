"""A coarse search of the whole score, updated once for each attack, which proposes places to the beam."""

from collections import deque

import numpy as np

from scorefollowd.followers.auto.audio.beam import Indexes, Table
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.hearing.spectrum import Array

PROPOSALS = 6
ATTACK_CHANCE = 0.25
"""From which an attack counts."""
RECALLED_ATTACKS, LINGERING_ATTACKS = 4, 12
"""How many attacks it goes back when it is needed, and goes on when it no longer is."""
MOVES = (0.15, 0.7, 0.1, 0.05)
"""The chance that an attack is 0, 1, 2 or 3 steps after the last."""
LEAP_CHANCE = 0.01
FLOOR, EVEN, WEIGHT = 0.02, 0.1, 1.6
REACH_S = 8.0
"""In linear form, the odds of a leap fall with the fourth power of distances beyond this."""


class Scout:
    def __init__(self, steps: Steps, attack_templates: Array, *, open_form: bool) -> None:
        self._clock, self._open_form = steps.clock, open_form
        self._templates = np.ascontiguousarray(attack_templates)
        self.forget()

    def forget(self) -> None:
        self._unweighed: deque[Array] = deque(maxlen=RECALLED_ATTACKS)
        self._rising: Array | None = None
        self._echo = False
        self.attacks_heard = 0
        self._rest()

    def hear(self, attacks: Array, place: int, *, needed: bool) -> None:
        """While it is not needed it only keeps the last few attacks, to start from."""
        self._gather(attacks)
        if needed:
            self._wanted_attacks = LINGERING_ATTACKS
        if self._unweighed and self._wanted_attacks:
            while self._unweighed:
                self._update(self._unweighed.popleft())
            self._propose(place)
            self._wanted_attacks -= 1
            if not self._wanted_attacks:
                self._rest()

    def _rest(self) -> None:
        self._belief = np.full(len(self._clock), 1 / len(self._clock))
        self._wanted_attacks = 0
        self.steps: Indexes = np.zeros(0, np.intp)
        self.odds: Table = np.zeros(0)

    def _gather(self, attacks: Array) -> None:
        """An attack takes two frames, and the one after those is its echo."""
        if self._rising is not None:
            self._unweighed.append(np.maximum(self._rising, attacks))
            self.attacks_heard += 1
            self._rising, self._echo = None, True
        elif self._echo:
            self._echo = False
        elif attacks.max() > ATTACK_CHANCE:
            self._rising = attacks

    def _update(self, attacks: Array) -> None:
        belief = np.convolve(self._belief, MOVES)[: len(self._belief)] + LEAP_CHANCE / len(self._belief)
        belief *= np.exp(self._templates @ (WEIGHT * np.log((attacks + FLOOR) / EVEN)))
        self._belief = belief / belief.sum()

    def _propose(self, place: int) -> None:
        """The steps that would come next. Half of the distance's toll picks them, so that far ones get a hearing."""
        toll = (
            np.ones(len(self._clock))
            if self._open_form
            else (1 + np.abs(self._clock - self._clock[place]) / REACH_S) ** -2
        )
        odds = (self._belief * toll)[:-1]
        best = odds.argpartition(-PROPOSALS)[-PROPOSALS:] if len(odds) > PROPOSALS else np.arange(len(odds))
        self.steps, self.odds = best + 1, odds[best] * toll[best]
