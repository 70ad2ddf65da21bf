"""Random music with the textures that a follower meets. No existing piece goes into it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), tuple(range(12)))


class Tone(NamedTuple):
    start: float
    end: float
    pitch: float
    velocity: int


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


class Composer:
    """One key, pulse and run of chords, which all the lines of a clip share."""

    def __init__(self, rng: Generator, seconds: float, pulse_s: float) -> None:
        self.rng = rng
        tonic, scale = rng.integers(12), SCALES[rng.choice(3, p=(0.5, 0.3, 0.2))]
        self.scale = np.array([pitch for pitch in range(128) if (pitch - tonic) % 12 in scale])
        self.octave = len(scale)
        count = int(2 * seconds / pulse_s) + 40
        wander = np.cumsum(rng.normal(0, 0.03, count)).clip(-0.5, 0.5) + rng.normal(0, 0.06, count)
        pulses = rng.choice((0.0, 0.2, 1.0, 2.5)) * rng.random() + np.cumsum(pulse_s * np.exp(wander))
        self.pulses = pulses[pulses < seconds]
        self.roots = np.repeat(rng.integers(self.octave, size=count), rng.choice((2, 4, 8)))
        self.loudness = (rng.uniform(50, 95) + np.cumsum(rng.normal(0, 4, count))).clip(28, 115)
        self.silent = np.zeros(count, bool)
        for first in rng.integers(len(self.pulses) + 1, size=rng.poisson(0.8)):
            self.silent[first : first + 1 + int(rng.uniform(0.1, 1.5) / pulse_s)] = True

    def line(self, low: int, high: int, *, pace: int = 1, spread_s: float = 0.01, chordal: float = 0.5) -> list[Tone]:
        """A melody whose usual note lasts `pace` pulses."""
        rng = self.rng
        allowed = np.flatnonzero((self.scale >= low) & (self.scale <= high))
        degree, at, tones = int(rng.choice(allowed)), 0, []
        manner, direction, legato = 0, 1, True
        while at < len(self.pulses) - 1:
            if not tones or rng.random() < 0.15:
                manner = int(rng.choice(5, p=(0.4, 0.22, 0.14, 0.16, 0.08)))
                direction, legato = int(rng.choice((-1, 1))), rng.random() < 0.7
            direction *= -1 if manner == 4 else 1
            degree += (round(rng.normal(0, 1.8)), direction, 0, round(rng.normal(0, 5)), direction)[manner]
            if manner in (0, 3) and rng.random() < chordal:
                degree += (0, -1, 0, -1, 0, -1, 1)[(degree - self.roots[at]) % self.octave % 7]
            if not allowed[0] <= degree <= allowed[-1]:
                degree, direction = int(np.clip(degree, allowed[0] + 1, allowed[-1] - 1)), -direction
            until = min(
                at + pace * int(rng.choice((1, 2, 3, 4, 8), p=(0.68, 0.19, 0.04, 0.06, 0.03))), len(self.pulses) - 1
            )
            if self.silent[at + 1 : until].any():
                until = at + 1 + int(self.silent[at + 1 : until].argmax())
            if not self.silent[at] and rng.random() > 0.05:
                start = max(0.0, self.pulses[at] + rng.normal(0, spread_s))
                length = (self.pulses[until] - start) * (1.0 if legato else rng.uniform(0.35, 0.9))
                velocity = int(np.clip(self.loudness[at] + rng.normal(0, 8), 20, 127))
                tones.append(Tone(start, start + max(length, 0.04), int(self.scale[degree]), velocity))
            at = until
        return sorted(tones)

    def thickened(self, line: list[Tone], most: int, spread_s: float) -> list[Tone]:
        """The line with thirds, sixths and octaves under it."""
        rng, tones = self.rng, list(line)
        for tone in line:
            degree = int(np.searchsorted(self.scale, tone.pitch))
            for below in rng.choice(
                (2, 3, 4, 5, 7, 9), rng.integers(most + 1), False, (0.2, 0.1, 0.15, 0.15, 0.3, 0.1)
            ):
                start = tone.start + abs(rng.normal(0, spread_s))
                velocity = max(15, tone.velocity - int(rng.integers(20)))
                tones.append(
                    Tone(start, max(tone.end, start + 0.04), int(self.scale[max(0, degree - below)]), velocity)
                )
        return sorted(tone for tone in tones if tone.pitch >= 21)


def pedalled(tones: list[Tone], lifts: np.ndarray) -> list[Tone]:
    """Each tone rings to the next lift of the pedal."""
    lifts = np.append(lifts, 0.0)
    return [tone._replace(end=max(tone.end, lifts[np.searchsorted(lifts[:-1], tone.end)])) for tone in tones]
