"""Note onsets from the power alone: a drop, then a rapid rise (Puckette, 1995)."""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from scorefollowd.hearing.signal import HOP_S

DROP_RATIO = 1.5
"""How far the power must have fallen from its height since the last onset before it can rise again."""


class Rise(NamedTuple):
    factor: float
    seconds: float


RISES = (Rise(2, 0.05), Rise(3, 0.1), Rise(4, 0.2))
"""From light, quick attacks to heavy, slow ones."""


class AttackDetector:
    def __init__(self, rises: Sequence[Rise] = RISES) -> None:
        self._tests = [(rise.factor, max(1, round(rise.seconds / HOP_S))) for rise in rises]
        self._since_drop: deque[float] = deque(maxlen=max(hops for _, hops in self._tests))
        self._height = float("inf")

    def feed(self, power: float, sounding: bool = True) -> bool:
        past = self._since_drop
        if sounding and past and any(power > factor * min(islice(past, hops)) for factor, hops in self._tests):
            past.clear()
            self._height = power
            return True
        if past or power * DROP_RATIO < self._height or not sounding:
            past.appendleft(power)
        else:
            self._height = max(self._height, power)
        return False
