"""A small network that hears which pitches sound and which have just begun.

The same weights serve every pitch, and each pitch sees the bands at its own harmonics, so that what it learnt from
synthesised audio carries over to other sounds. `training/` makes the weights and holds the twin of this code.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorefollowd.hearing.spectrum import BANDS, BANDS_PER_SEMITONE, LAYERS, SEMITONES, Array

PITCHES = 88
OFF, FRESH, YOUNG, HELD = range(4)
"""The stages of a note."""
FRESH_FRAMES = 2
YOUNG_FRAMES = 6
"""The ages at which those stages end."""

BANDS_SEEN = 5
HARMONICS = (-19, -12, -1, 0, 1, 12, 19, 24, 28, 31, 34, 36)
RIVALS = (-24, -19, -12, -2, -1, 1, 2, 12)
"""Semitones to the pitches that could explain the same sound."""

WEIGHTS_FILE = Path(__file__).with_name("network.npz")


@cache
def _shipped_weights() -> dict[str, Array]:
    with np.load(WEIGHTS_FILE) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def _rows(offsets: Sequence[int], count: int) -> NDArray[np.intp]:
    """For each pitch, the rows at these offsets; row `count`, which stays zero, for those off the end."""
    rows = np.arange(PITCHES)[:, None] + np.array(offsets)
    return np.where((rows >= 0) & (rows < count), rows, count)


class Network:
    def __init__(self) -> None:
        self._weights = weights = _shipped_weights()
        bands = BANDS_PER_SEMITONE * np.arange(SEMITONES)[:, None, None] + np.arange(BANDS_SEEN)
        self._patches = (bands + BANDS * np.arange(LAYERS)[:, None]).reshape(SEMITONES, -1)
        self._harmonics, self._rivals = _rows(HARMONICS, SEMITONES), _rows(RIVALS, PITCHES)
        self._local = np.zeros((SEMITONES + 1, weights["local"].shape[1]), np.float32)
        self._claims = np.zeros((PITCHES + 1, weights["claims"].shape[1]), np.float32)
        self._width = weights["own"].shape[1]
        self._state = np.zeros((2 * self._width, PITCHES), np.float32)
        self._cell = np.zeros((self._width, PITCHES), np.float32)
        self._mean = np.full(SEMITONES + 1, 1 / SEMITONES, np.float32)

    def __call__(self, layers: Array) -> tuple[Array, Array]:
        """The probability of each stage for each pitch, and each pitch's distance from true, in semitones."""
        w, width = self._weights, self._width
        np.maximum(layers.take(self._patches) @ w["local"] + w["local_bias"], 0, out=self._local[:-1])
        pitched = self._local.take(self._harmonics, axis=0).reshape(PITCHES, -1) @ w["harmonic"]
        pitched += w["register"]
        pitched += self._mean @ self._local @ w["overall"]
        np.maximum(pitched, 0, out=pitched)
        np.maximum(pitched @ w["claims"] + w["claims_bias"], 0, out=self._claims[:-1])
        mixed = self._claims.take(self._rivals, axis=0).reshape(PITCHES, -1) @ w["rivals"]
        mixed += pitched @ w["own"]
        mixed += self._claims.max(axis=0) @ w["strongest"] + w["own_bias"]
        np.maximum(mixed.T, 0, out=self._state[:width])

        # An LSTM. Its three gates' weights are stored halved, so that one tanh serves them and the new value.
        gates = w["memory"] @ self._state
        gates += w["memory_bias"]
        np.tanh(gates, out=gates)
        gates[width:] += 1
        gates[width:] *= 0.5
        value, admit, keep, show = gates.reshape(4, width, PITCHES)
        self._cell *= keep
        self._cell += admit * value
        np.multiply(show, np.tanh(self._cell), out=self._state[width:])

        out = w["out"] @ self._state + w["out_bias"]
        stages = np.exp(out[:-1] - out[:-1].max(axis=0))
        stages /= stages.sum(axis=0)
        return stages, out[-1]
