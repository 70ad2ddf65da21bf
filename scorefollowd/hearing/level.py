"""The power of the input, and whether it stands out from the room. Both limits are relative, so gain is immaterial."""

from collections import deque

import numpy as np

from scorefollowd.hearing.signal import HOP_S, Samples

POWER_HOPS = 3
ABOVE_ROOM_DB = 6.0
"""What has sounded without a break since listening began, such as hum, is the room."""
ROOM_RISE_DB_PER_S = 3.0
PEAK_FALL_DB_PER_S = 1.0
DEFAULT_RANGE_DB = 35.0


def power_ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


_ABOVE_ROOM = power_ratio(ABOVE_ROOM_DB)
_ROOM_RISE = power_ratio(ROOM_RISE_DB_PER_S * HOP_S)
_PEAK_FALL = power_ratio(-PEAK_FALL_DB_PER_S * HOP_S)


class Level:
    def __init__(self, range_db: float = DEFAULT_RANGE_DB) -> None:
        self.range_db = range_db
        """How far below the recent peak a sound may be."""
        self.power = 0.0
        self.peak = 0.0
        self._room = float("inf")
        self._recent: deque[float] = deque(maxlen=POWER_HOPS)

    def feed(self, hop: Samples) -> None:
        self._recent.append(float(np.dot(hop, hop)) / len(hop))
        self.power = sum(self._recent) / len(self._recent)
        self.peak = max(self.power, self.peak * _PEAK_FALL)
        self._room = min(self._room, self.power)

    def no_music(self) -> None:
        """The last hop held no music, so the room may have grown louder."""
        self._room *= _ROOM_RISE

    @property
    def audible(self) -> bool:
        return self.power > self.peak * power_ratio(-self.range_db)

    @property
    def sounding(self) -> bool:
        return self.audible and self.power > self._room * _ABOVE_ROOM
