"""Whether there is music at all: unlike noise it has partials, and unlike hum its loudness moves."""

from collections import deque

import numpy as np

from scorefollowd.hearing.level import power_ratio
from scorefollowd.hearing.signal import HOP_SAMPLES, RATE_HZ, Samples, slide

FRAME_SAMPLES = 1600
"""Whole cycles of both 50 and 60 Hz."""
EVERY_HOPS = 2
BAND_HZ = (100, 3300)
STRIP_BINS = 32
"""Flatness is judged strip by strip, so that the colour of a noise does not count."""
MOST_FLATNESS = 0.33
"""Geometric over arithmetic mean of the power. Noise gives about 0.56."""
STEADY_FRAMES = 40
STEADY_DB = 1.5
_FIRST_BIN, _LAST_BIN = (hertz * FRAME_SAMPLES // RATE_HZ for hertz in BAND_HZ)
_WINDOW = np.hanning(FRAME_SAMPLES)
_TINY = 1e-20


class Presence:
    def __init__(self) -> None:
        self.tonal = False
        self._frame = np.zeros(FRAME_SAMPLES, dtype=np.float32)
        self._hops = 0
        self._powers: deque[float] = deque(maxlen=STEADY_FRAMES)

    @property
    def music(self) -> bool:
        return self.tonal and bool(self._powers) and max(self._powers) > min(self._powers) * power_ratio(STEADY_DB)

    def overhear(self, hop: Samples) -> None:
        slide(self._frame, hop)
        self._hops += 1
        if self._hops % EVERY_HOPS == 0 and self._hops * HOP_SAMPLES > FRAME_SAMPLES:
            self._powers.append(float(np.dot(self._frame, self._frame)))

    def feed(self, hop: Samples) -> None:
        self.overhear(hop)
        if self._hops % EVERY_HOPS == 0:
            spectrum = np.fft.rfft(self._frame * _WINDOW)[_FIRST_BIN:_LAST_BIN]
            strips = (np.abs(spectrum) ** 2 + _TINY).reshape(-1, STRIP_BINS)
            means = strips.mean(axis=1)
            flatness = np.exp(np.log(strips).mean(axis=1)) / means
            # A fourth root lets the louder strips lead without one strip of rumble deciding alone.
            weights = means**0.25
            self.tonal = bool(flatness @ weights < MOST_FLATNESS * weights.sum())
