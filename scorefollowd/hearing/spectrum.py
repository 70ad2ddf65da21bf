"""Spectra on a pitch axis, at three window lengths, relative to the recent level."""

import numpy as np
from numpy.typing import NDArray

from scorefollowd.hearing.signal import HOP_S, RATE_HZ, Samples

FRAME_HOPS = 2
FRAME_S = FRAME_HOPS * HOP_S
"""A spectrum for every hop would cost twice the CPU to gain 5 ms."""

LOWEST_PITCH = 21
SEMITONES = 98
BANDS_PER_SEMITONE = 3
BANDS = SEMITONES * BANDS_PER_SEMITONE + 2
"""Band 2 is centred on the lowest pitch."""
LAYERS = 6
"""Short, middle and long window now; then the short and middle ones just before, and the long one's running mean."""

_WINDOWS = ((512, 96, 1024), (1280, 192, 2048), (3072, 400, 4096))
"""Length, length of the falling end, and FFT size. A short fall lets the newest samples count."""
LONGEST_WINDOW = _WINDOWS[-1][0]
_LAG_FRAMES = (1, 2)
_MEAN_S = 0.25
_LEVEL_FALL_DB_PER_S = 2.0
_RANGE = 1000.0
"""How far under the level a band can be and still count: 60 dB."""
_QUIETEST_LEVEL = 1e-6

Array = NDArray[np.float32]


class Bands:
    """The amplitude in each band of each window, from the newest `LONGEST_WINDOW` samples."""

    def __init__(self, cents: float = 0.0) -> None:
        bins = [size // 2 + 1 for _, _, size in _WINDOWS]
        self._spectra = np.zeros(sum(bins), np.complex128)
        self._windows = [(_lopsided(length, fall), np.zeros(size)) for length, fall, size in _WINDOWS]
        self._each_spectrum = np.split(self._spectra, np.cumsum(bins[:-1]))
        self.tune(cents)

    def tune(self, cents: float) -> None:
        pitches = LOWEST_PITCH + (np.arange(BANDS) - 2) / BANDS_PER_SEMITONE + cents / 100
        hertz = 440 * 2 ** ((pitches - 69) / 12)
        edges, start = [], 0
        for _, _, size in _WINDOWS:
            centre = hertz * size / RATE_HZ + 0.5
            half = np.maximum(0.5, centre * (2 ** (0.5 / (12 * BANDS_PER_SEMITONE)) - 1))
            edges.append(start + np.clip([centre - half, centre + half], 1, size // 2))
            start += size // 2 + 1
        bins, (self._cut_share, self._last_share) = np.divmod(np.stack(edges, axis=1), 1)
        self._first, self._last = bins.astype(np.intp)
        self._spans = np.stack((self._first, self._last), axis=-1).ravel()

    def __call__(self, audio: Samples) -> Array:
        for (window, padded), spectrum in zip(self._windows, self._each_spectrum, strict=True):
            np.multiply(audio[-len(window) :], window, out=padded[: len(window)])
            np.fft.rfft(padded, out=spectrum)
        power = np.square(self._spectra.real)
        power += np.square(self._spectra.imag)
        # The bins from each band's first up to its last, less the part of the first and plus that of the last.
        total = np.add.reduceat(power, self._spans)[::2].reshape(self._first.shape)
        total += self._last_share * power.take(self._last) - self._cut_share * power.take(self._first)
        amplitudes: Array = np.sqrt(np.abs(total), dtype=np.float32)
        return amplitudes


class Compressor:
    """Turns a stream of band amplitudes into the network's input, which a change of gain leaves the same."""

    def __init__(self, before: Array | None = None) -> None:
        """`before` stands for all that came earlier; by default, silence."""
        before = np.zeros((len(_WINDOWS), BANDS), np.float32) if before is None else before
        self._level = _QUIETEST_LEVEL
        self._recent = [before] * max(_LAG_FRAMES)
        self._layers = np.concatenate((before, before))

    def __call__(self, bands: Array) -> Array:
        fallen = self._level * 10 ** (-_LEVEL_FALL_DB_PER_S * FRAME_S / 20)
        self._level = max(float(bands[1].max()), fallen, _QUIETEST_LEVEL)
        layers = self._layers
        layers[:3] = bands
        layers[3] = self._recent[-_LAG_FRAMES[0]][0]
        layers[4] = self._recent[-_LAG_FRAMES[1]][1]
        layers[5] += (bands[2] - layers[5]) * (FRAME_S / _MEAN_S)
        self._recent = [*self._recent[1:], bands]
        compressed: Array = np.log1p(layers * (_RANGE / self._level), dtype=np.float32)
        return compressed


def _lopsided(length: int, fall: int) -> Array:
    rise = length - fall
    window = np.concatenate((np.hanning(2 * rise + 1)[1 : rise + 1], np.hanning(2 * fall + 1)[fall:-1]))
    return np.asarray(window / window.sum(), np.float32)
