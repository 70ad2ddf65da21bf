"""A device's or a file's audio, brought to the engine's rate as it streams.

This is a plain polyphase filter because soxr's stream holds audio back for 20 ms on average, which every cue would
inherit. This one delays it by under a millisecond at the usual rates.
"""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from scorefollowd.hearing.signal import RATE_HZ, Samples

_ZERO_CROSSINGS = 12
_KAISER_BETA = 7.0
_PASSBAND = 0.92
_MOST_PHASES = 640
_FULL_SCALE = 2**23
_WILDEST_SAMPLE = 1e6
_PLANS = 8
_LONGEST_BLOCK = 1024
"""Longer blocks are cut up, to stay in the processor's cache."""


class Resampler:
    """The output does not depend on how the input is cut into blocks, and 24-bit FLAC stores it exactly."""

    def __init__(self, rate_hz: float) -> None:
        step = Fraction(rate_hz).limit_denominator(1000) / RATE_HZ
        self._down, self._up = step.numerator, step.denominator
        self._taps = _filter(float(step), min(self._up, _MOST_PHASES))
        self._history = np.zeros(self._taps.shape[1] - 1, np.float32)
        self._taken = 0
        self._plan = lru_cache(_PLANS)(self._new_plan)

    def feed(self, samples: NDArray[np.floating]) -> Samples:
        longest = self._down * (_LONGEST_BLOCK // self._down) or _LONGEST_BLOCK
        if len(samples) > longest:
            return np.concatenate([self.feed(samples[at : at + longest]) for at in range(0, len(samples), longest)])
        stream = np.concatenate((self._history, samples), dtype=np.float32)
        if not np.abs(stream).max(initial=0) < _WILDEST_SAMPLE:
            stream = np.where(np.abs(stream) < _WILDEST_SAMPLE, stream, np.float32(0))
        rows, taps = self._plan(self._taken, len(samples))
        windows = np.ndarray((len(samples), taps.shape[1]), np.float32, stream, strides=stream.strides * 2)
        out: Samples = np.einsum("ij,ij->i", windows[rows], taps)
        self._history = stream[len(samples) :]
        self._taken = (self._taken + len(samples)) % self._down
        np.rint(np.maximum(np.minimum(out, _FULL_SCALE - 1), -_FULL_SCALE), out=out)
        out /= _FULL_SCALE
        return out

    def _new_plan(self, taken: int, count: int) -> tuple[slice | NDArray[np.intp], NDArray[np.float32]]:
        """For a block at this point in the cycle: the window of each output sample, and its taps."""
        given, due = (-(-samples * self._up // self._down) for samples in (taken, taken + count))
        whole, part = np.divmod(np.arange(given, due) * self._down, self._up)
        rows = slice(given * self._down - taken, None, self._down) if self._up == 1 else whole - taken
        return rows, self._taps[part * len(self._taps) // self._up] * np.float32(_FULL_SCALE)


def _filter(step: float, phases: int) -> NDArray[np.float32]:
    """A windowed sinc for each fraction of an input sample, oldest sample first."""
    if step == 1:
        return np.ones((1, 1), np.float32)
    cutoff = _PASSBAND * min(1.0, 1 / step)
    half = int(np.ceil(_ZERO_CROSSINGS / cutoff))
    distance = np.arange(-half + 1, half + 1) - np.arange(phases)[:, None] / phases
    taps = np.sinc(cutoff * distance) * np.i0(_KAISER_BETA * np.sqrt(1 - (distance / half) ** 2))
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)
