"""The instantaneous pitch of one voice or instrument: a harmonic sum over a constant-Q spectrum, refined by phase."""

from math import ceil, floor, log2, tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorefollowd.hearing.constant_q import BINS_PER_SEMITONE, Spectrum, hertz, shared_transform
from scorefollowd.hearing.level import Level
from scorefollowd.hearing.signal import RATE_HZ, Samples, slide

FRAME_SAMPLES = 1024
LOW_PITCH = 36
"""Below it the frame is doubled, to keep the harmonics apart."""
TOP_BIN_PITCH = 117
"""7 kHz, safely below half the sample rate."""
HARMONICS = 7
REFINING_HARMONICS = 4
REFINING_SEMITONES = 0.8
"""A harmonic further than this from the coarse pitch belongs to something else."""
LEAST_CLARITY = 0.35
"""The correlation of spectrum and harmonic comb, 0 to 1, below which there is no pitch."""
_BELOW_SEMITONES = 12
_HARMONIC_BINS = [round(12 * BINS_PER_SEMITONE * log2(number)) for number in range(1, REFINING_HARMONICS + 1)]


class Reading(NamedTuple):
    pitch: float | None
    """A fractional MIDI number in the given tuning."""
    power: float
    sounding: bool = True


class PitchTracker:
    def __init__(self, lowest: float, highest: float, tuning: float = 440.0) -> None:
        self.level = Level()
        self._tuning = tuning
        sharp = 12 * log2(tuning / 440)
        low = min(TOP_BIN_PITCH - 12, max(_BELOW_SEMITONES, floor(lowest + sharp) - 1))
        high = min(TOP_BIN_PITCH - 1, max(low, ceil(highest + sharp) + 1))
        self._frame = np.zeros(FRAME_SAMPLES * (2 if low < LOW_PITCH else 1), dtype=np.float32)
        self._bins = shared_transform(low - _BELOW_SEMITONES, TOP_BIN_PITCH, len(self._frame))
        self._first = _BELOW_SEMITONES * BINS_PER_SEMITONE
        self._combs = _combs(
            self._bins.pitches[self._first :][: (high - low) * BINS_PER_SEMITONE + 1], self._bins.pitches
        )

    def overhear(self, hop: Samples) -> None:
        slide(self._frame, hop)
        self.level.feed(hop)

    def feed(self, hop: Samples) -> Reading:
        self.overhear(hop)
        sounding = self.level.sounding
        pitch = self._pitch() if sounding else None
        if pitch is None:
            self.level.no_music()
        return Reading(pitch, self.level.power, sounding)

    def _pitch(self) -> float | None:
        now, before = self._bins.transform(self._frame)
        magnitudes = np.abs(now)
        sums = np.einsum("ij,j->i", self._combs, np.sqrt(magnitudes))
        best = int(sums.argmax())
        if not sums[best] > LEAST_CLARITY * np.sqrt(magnitudes.sum()):
            return None
        return self._refined(self._first + best, now, before)

    def _refined(self, fundamental: int, now: Spectrum, before: Spectrum) -> float | None:
        coarse = float(self._bins.pitches[fundamental])
        octaves = weight = 0.0
        for number, offset in enumerate(_HARMONIC_BINS, 1):
            if fundamental + offset < len(now):
                turn = now[fundamental + offset] * before[fundamental + offset].conjugate()
                frequency = float(np.angle(turn)) * RATE_HZ / tau / number
                if frequency > 0 and abs(69 + 12 * log2(frequency / 440) - coarse) < REFINING_SEMITONES:
                    octaves += abs(turn) * log2(frequency / self._tuning)
                    weight += abs(turn)
        return 69 + 12 * float(octaves / weight) if weight else None


def _combs(candidates: NDArray[np.float64], bins: NDArray[np.float64]) -> NDArray[np.float64]:
    """A row for each candidate: positive on its harmonics and negative between them, which tells octaves apart."""
    ratio = hertz(bins)[None, :] / hertz(candidates)[:, None]
    combs = np.cos(tau * ratio) * ((ratio > 0.25) & (ratio < HARMONICS + 0.25))
    above, below = np.maximum(combs, 0), np.minimum(combs, 0)
    balanced = above - below * above.sum(axis=1, keepdims=True) / below.sum(axis=1, keepdims=True)
    return np.asarray(balanced / np.linalg.norm(above, axis=1, keepdims=True))
