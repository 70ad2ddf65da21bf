"""Acoustic pressure peaks, by rectifying and low-pass filtering (Miura et al.)."""

from math import exp, log, tau

import numpy as np

from scorefollowd.hearing.signal import HOP_S, Samples

STEEPEST_RISE = 0.06
"""Nepers a hop. The cap keeps one entry after a rest from outweighing a whole segment."""
_SILENCE = 1e-9


class Pressure:
    def __init__(self, cutoff_hz: float) -> None:
        self.cutoff_hz = cutoff_hz
        self._stages: tuple[float, float] | None = None

    @property
    def lag_s(self) -> float:
        """From a note's onset to its peak."""
        return 2 / (tau * self.cutoff_hz)

    def feed(self, hop: Samples) -> float:
        """How steeply the pressure is rising, in proportion to itself: the same at any gain."""
        rectified = float(np.abs(hop).mean()) + _SILENCE
        first, before = self._stages or (rectified, rectified)
        step = 1 - exp(-tau * self.cutoff_hz * HOP_S)
        first += step * (rectified - first)
        second = before + step * (first - before)
        self._stages = (first, second)
        return min(STEEPEST_RISE, max(0.0, log(second / before)))
