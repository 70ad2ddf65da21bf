"""Audio blocks of any size, cut into hops and metered."""

from collections.abc import Iterator
from math import inf

import numpy as np

from scorefollowd.engine.messages import AudioBlock
from scorefollowd.engine.outbox import Outbox
from scorefollowd.hearing.meter import Meter, Reading
from scorefollowd.hearing.signal import HOP_SAMPLES, RATE_HZ, Samples

_TIME_DECIMALS = 7
"""Enough for one sample, and few enough that a hop's time does not show how its block was cut."""


class AudioInput:
    def __init__(self, out: Outbox) -> None:
        self.reading: Reading | None = None
        self._out = out
        self._meter = Meter()
        self._left_over: Samples = np.zeros(0, np.float32)
        self._time = -inf

    def forget(self) -> None:
        self._left_over, self._time = self._left_over[:0], -inf

    def hops(self, block: AudioBlock) -> Iterator[tuple[Samples, float]]:
        """Each whole hop, with the time of its last sample."""
        samples = np.concatenate((self._left_over, block.samples)) if len(self._left_over) else block.samples
        whole = len(samples) - len(samples) % HOP_SAMPLES
        self._left_over = samples[whole:]
        for end in range(HOP_SAMPLES, whole + 1, HOP_SAMPLES):
            hop = samples[end - HOP_SAMPLES : end]
            self._time = max(self._time, round(block.time - (len(samples) - end) / RATE_HZ, _TIME_DECIMALS))
            yield hop, self._time
            if reading := self._meter.feed(hop):
                self._report(reading)

    def _report(self, reading: Reading) -> None:
        self._out.send("/sf/level", round(reading.level, 1))
        if reading.pitch is not None:
            self._out.send("/sf/pitch", round(reading.pitch, 2))
        if reading.warning and not (self.reading and self.reading.warning == reading.warning):
            self._out.error(reading.warning)
        self.reading = reading
