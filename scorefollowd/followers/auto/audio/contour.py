"""Evidence for a singer: one pitch, in any octave, against a key that drifts.

Each hypothesis learns how far off the present note is sung. So a wrong note is paid for once and not in every frame,
and a change of pitch stands out even when both notes are out of tune.
"""

from math import log
from operator import mul

import numpy as np
from numpy.typing import NDArray

from scorefollowd.followers.auto.audio.beam import KEY, ONSET, RUN, SUNG, SUNG_DOUBT, Beam, Indexes, Table
from scorefollowd.followers.auto.audio.evidence import Evidence, Fit, stages_of
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.ear import Heard
from scorefollowd.hearing.network import OFF, PITCHES
from scorefollowd.hearing.spectrum import LOWEST_PITCH

SCOOP_FRAMES = 3.0
_PITCHES = np.arange(LOWEST_PITCH, LOWEST_PITCH + PITCHES, dtype=np.float32)


class Contour(Evidence):
    def __init__(self, steps: Steps, style: Style) -> None:
        super().__init__(style)
        spans = steps.top_spans
        self._pitch = spans.mean(axis=1)
        self._variance = style.singing.wobble**2 + np.square(spans[:, 1] - self._pitch)
        self._ornamented = spans[:, 1] > spans[:, 0]

    def weigh(self, heard: Heard, beam: Beam, frame: int, key: float) -> Fit:
        style, singing = self._style, self._style.singing
        pitch, voiced = _strongest_pitch(heard)
        _, fresh, young, held = heard.stages.sum(axis=1).tolist()
        attack = min(1, fresh + style.blur * young)
        sounding = style.sound_weight * log(min(1, fresh + young + held) + style.sound_floor)
        by_stage = [
            weight * log((chance + style.attack_floor) / (style.attack_even + style.attack_floor)) + sounding
            for weight, chance in (
                (style.fresh_weight, attack),
                (style.young_weight, min(1, young + style.blur * fresh)),
            )
        ]
        fits = np.array([*by_stage, 0])[stages_of(beam, frame)]
        if max(by_stage) > 0:
            fits[self._ornamented[beam.groups.steps][beam.groups.of]] = max(by_stage)
        fits += singing.pitch_weight * voiced * (self._pitch_fits(pitch, voiced, beam, frame) - singing.stray_pitch)
        attacks = attack * np.exp(-np.square(_within_octave(pitch - key - _PITCHES)) / 2)
        return Fit(fits - style.stray_attack * max(0, *by_stage), attacks.astype(np.float32))

    def _pitch_fits(self, pitch: float, voiced: float, beam: Beam, frame: int) -> Table:
        table, steps = beam.table, beam.groups.steps[beam.groups.of]
        singing, age = self._style.singing, frame - table[ONSET]
        self._begin_notes(table, (age == 0).nonzero()[0])
        off = _within_octave(pitch - self._pitch[steps] - table[SUNG])
        variance = table[SUNG_DOUBT] + self._variance[steps] * (1 + singing.scoop * np.exp(age / -SCOOP_FRAMES))
        gain = singing.settling * voiced * table[SUNG_DOUBT] / variance
        table[SUNG] += gain * off
        table[SUNG_DOUBT] = table[SUNG_DOUBT] * (1 - gain) + singing.sag**2
        # Student's t, over a floor that bounds what a wild frame costs.
        fits: Table = np.log(2 / (np.sqrt(variance) * np.square(1 + off * off / (3 * variance))) + singing.pitch_floor)
        return fits

    def _begin_notes(self, table: Table, new: Indexes) -> None:
        """The key moves towards the note just sung: all the way after the first, which may be in any key."""
        singing = self._style.singing
        run, key, sung = table[RUN].take(new), table[KEY].take(new), table[SUNG].take(new)
        key += np.maximum(singing.key_gain, 1 / np.maximum(1, run)) * (sung - key)
        table[KEY].put(new, key)
        table[SUNG].put(new, key)
        table[SUNG_DOUBT].put(new, np.where(run < 0.5, singing.first_key**2, self._style.interval**2))


def _strongest_pitch(heard: Heard) -> tuple[float, float]:
    """With the chance that it sounds."""
    top = int(heard.stages[OFF, 1:-1].argmin()) + 1
    chances = [1 - off for off in heard.stages[OFF, top - 1 : top + 2].tolist()]
    offsets = [shift + deviation for shift, deviation in enumerate(heard.deviation[top - 1 : top + 2].tolist(), -1)]
    offset = sum(map(mul, chances, offsets)) / (sum(chances) + 1e-9)
    return LOWEST_PITCH + top + offset, min(1, sum(chances))


def _within_octave(semitones: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.asarray(semitones - 12 * np.rint(semitones / 12))
