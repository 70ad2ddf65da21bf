"""A coarse search of the whole score, one update for each attack, which proposes places to the beam."""

import numpy as np

from scorefollowd.followers.auto.audio.steps import ATTACKS, Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.spectrum import Array

PROPOSALS = 6


class Scout:
    def __init__(self, steps: Steps, style: Style, *, open_form: bool) -> None:
        self._style, self._open = style, open_form
        self._attacks = np.ascontiguousarray(steps.templates[:, ATTACKS])
        self._belief = np.full(len(steps), 1 / len(steps))
        self._peak: Array | None = None
        self._quiet = 0
        self.steps = np.zeros(0, np.intp)
        self.odds = np.zeros(0)

    def hear(self, attacks: Array, place: int) -> None:
        self._quiet -= 1
        if self._peak is None:
            if self._quiet <= 0 and attacks.max() > 0.25:
                self._peak, self._quiet = attacks.copy(), 3
        else:
            np.maximum(self._peak, attacks, out=self._peak)
            if self._quiet <= 0:
                self._update(self._peak, place)
                self._peak, self._quiet = None, 3

    def _update(self, attacks: Array, place: int) -> None:
        belief = np.convolve(self._belief, (0.15, 0.7, 0.1, 0.05))[: len(self._belief)] + 0.01 / len(self._belief)
        belief *= np.exp(self._style.scout_weight * (self._attacks @ np.log((attacks + 0.02) / 0.1)))
        self._belief = belief = belief / belief.sum()
        if not self._open:
            belief = belief / (1 + np.abs(np.arange(len(belief)) - place) / 20) ** 2
        best = np.argpartition(belief, -min(PROPOSALS, len(belief)))[-PROPOSALS:]
        best = best[best + 1 < len(belief)]
        self.steps, self.odds = best + 1, belief[best]
