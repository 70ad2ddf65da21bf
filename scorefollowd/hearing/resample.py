"""A device's or a file's audio, brought to the engine's rate as it streams.

This is a plain polyphase filter because soxr's stream holds audio back for 20 ms on average, which every cue would
inherit. This one delays it by under a millisecond at the usual rates.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from scorefollowd.hearing.signal import RATE_HZ, Samples

_ZERO_CROSSINGS = 12
_KAISER_BETA = 7.0
_PASSBAND = 0.92
_MOST_PHASES = 640
_FULL_SCALE = 2**23
_LONGEST_BLOCK = 1024
"""Longer blocks are cut up, to stay in the processor's cache."""


class Resampler:
    """The output does not depend on how the input is cut into blocks, and 24-bit FLAC stores it exactly."""

    def __init__(self, rate_hz: float) -> None:
        step = Fraction(rate_hz).limit_denominator(1000) / RATE_HZ
        self._down, self._up = step.numerator, step.denominator
        self._taps = _filter(float(step), min(self._up, _MOST_PHASES))
        self._reach = np.arange(self._taps.shape[1])
        self._history = np.zeros(len(self._reach) - 1, np.float32)
        self._taken = 0
        self._given = 0

    def feed(self, samples: NDArray[np.floating]) -> Samples:
        if len(samples) > _LONGEST_BLOCK:
            starts = range(0, len(samples), _LONGEST_BLOCK)
            return np.concatenate([self.feed(samples[start : start + _LONGEST_BLOCK]) for start in starts])
        if not np.isfinite(samples).all():
            samples = np.where(np.isfinite(samples), samples, 0)
        stream = np.concatenate((self._history, samples), dtype=np.float32)
        due = -(-(self._taken + len(samples)) * self._up // self._down)
        whole, part = np.divmod(np.arange(self._given, due) * self._down, self._up)
        windows = np.ndarray((len(samples), len(self._reach)), np.float32, stream, strides=stream.strides * 2)
        out: Samples = np.einsum(
            "ij,ij->i", windows[whole - self._taken], self._taps[part * len(self._taps) // self._up]
        )
        self._history = stream[len(samples) :]
        self._taken += len(samples)
        self._given = due
        out *= _FULL_SCALE
        np.rint(np.maximum(np.minimum(out, _FULL_SCALE - 1), -_FULL_SCALE), out=out)
        out /= _FULL_SCALE
        return out


def _filter(step: float, phases: int) -> NDArray[np.float32]:
    """A windowed sinc for each fraction of an input sample, oldest sample first."""
    if step == 1:
        return np.ones((1, 1), np.float32)
    cutoff = _PASSBAND * min(1.0, 1 / step)
    half = int(np.ceil(_ZERO_CROSSINGS / cutoff))
    distance = np.arange(-half + 1, half + 1) - np.arange(phases)[:, None] / phases
    taps = np.sinc(cutoff * distance) * np.i0(_KAISER_BETA * np.sqrt(1 - (distance / half) ** 2))
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)
