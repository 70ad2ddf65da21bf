"""Evidence for instruments: the pitches that begin and sound, against each step's template."""

from math import log, sqrt

import numpy as np

from scorefollowd.followers.auto.audio.beam import Beam
from scorefollowd.followers.auto.audio.evidence import Evidence, Fit, stages_of
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.followers.auto.audio.templates import ATTACKS, ORNAMENTS, SOUNDS
from scorefollowd.hearing.ear import Heard
from scorefollowd.hearing.network import PITCHES
from scorefollowd.hearing.spectrum import Array

REST_COST = 0.1
"""The most that an old note pays in a frame for not sounding, since any note may be cut short."""
ORNAMENT_SHARE = 0.7
"""Of an attack's worth, which an ornament gets for each of its notes."""
ANY_FLOOR, ANY_EVEN = 0.05, 0.3
ANY_YOUNG_SHARE = 0.4

_EVERY_PITCH = np.ones(PITCHES, np.float32)
"""A product with this is a quicker sum."""


class Chords(Evidence):
    """Works on three rows of chances, one for each of: fresh, young, and sounding at all."""

    def __init__(self, templates: Array, style: Style) -> None:
        self._templates = templates
        super().__init__(style)

    def restyle(self, style: Style) -> None:
        super().restyle(style)
        self._rows = np.array([[0, 1, style.blur, 0], [0, style.blur, 1, 0], [0, 1, 1, 1]], np.float32)
        self._floor = _column(style.attack_floor, style.attack_floor, style.sound_floor)
        self._even = np.log(_column(style.attack_even, style.attack_even, style.sound_even) + self._floor)
        self._weight = _column(style.fresh_weight, style.young_weight, style.sound_weight)
        self._octaves = (np.eye(PITCHES) + style.octave * sum(np.eye(PITCHES, k=k) for k in (-12, 12))).astype(
            np.float32
        )

    def weigh(self, heard: Heard, beam: Beam, frame: int, key: float) -> Fit:
        style = self._style
        chances = self._rows @ heard.stages
        # An attack whose pitch is not yet clear still marks a beginning.
        any_fresh, any_young, _ = (
            style.any_weight * log((min(1, total) + ANY_FLOOR) / (ANY_EVEN + ANY_FLOOR))
            for total in (chances @ _EVERY_PITCH).tolist()
        )
        any_young *= ANY_YOUNG_SHARE
        chances = chances @ self._octaves
        ratios = (np.log(chances + self._floor) - self._even) * self._weight
        gains = np.maximum(ratios, 0)
        totals, counts = (gains @ _EVERY_PITCH).tolist(), (np.sign(gains) @ _EVERY_PITCH).tolist()
        fresh, young, sound = (total / sqrt(max(1, count)) for total, count in zip(totals, counts, strict=True))
        outside = (
            style.stray_attack * max(0, fresh + any_fresh, young + any_young) + style.stray_sound * sound - REST_COST
        )

        templates = self._templates.take(beam.groups.steps, axis=0)
        products = (templates.reshape(-1, PITCHES) @ ratios.T).reshape(*templates.shape[:2], 3)
        sounding = products[:, SOUNDS, 2:]
        fits = products[:, ATTACKS] + sounding
        fits += np.array((any_fresh - outside, any_young - outside, 0), np.float32)
        fits[:, 2:] = np.maximum(sounding, -REST_COST) - outside
        if templates.shape[1] > ORNAMENTS:
            ornaments = templates[:, ORNAMENTS]
            ornamented = ornaments @ gains.sum(axis=0) + ornaments.any(axis=1) * max(0, any_fresh, any_young)
            fits[:, 2] += ORNAMENT_SHARE * ornamented
        return Fit(fits.take(3 * beam.groups.of + stages_of(beam, frame)), chances[0])


def _column(*values: float) -> Array:
    return np.array(values, np.float32)[:, None]
