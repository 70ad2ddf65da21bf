"""How well what is heard in one hop fits each hypothesis."""

import numpy as np

from scorefollowd.followers.auto.audio.beam import KEY, ONSET, SUNG, SUNG_DOUBT, Beam, Table
from scorefollowd.followers.auto.audio.steps import ATTACKS, ORNAMENTS, SOUNDS, Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.ear import Heard
from scorefollowd.hearing.network import FRESH_FRAMES, OFF, PITCHES, YOUNG_FRAMES
from scorefollowd.hearing.spectrum import LOWEST_PITCH

_STAGE_OF_AGE = np.array([0] * FRESH_FRAMES + [1] * (YOUNG_FRAMES - FRESH_FRAMES) + [2])


class Chords:
    def __init__(self, steps: Steps, style: Style) -> None:
        self._steps, self._style = steps, style
        s = style
        self._blend = np.array([[0, 1, s.blur, 0], [0, s.blur, 1, 0], [0, 1, 1, 1]], np.float32)
        self._floor = np.array([[s.attack_floor], [s.attack_floor], [s.sound_floor]], np.float32)
        self._even = np.log(np.array([[s.attack_even], [s.attack_even], [s.sound_even]], np.float32) + self._floor)
        self._weight = np.array([[s.attack_weight], [s.young_weight], [s.sound_weight]], np.float32)
        e = np.eye
        self._smear = (e(PITCHES) + s.octave * (e(PITCHES, k=12) + e(PITCHES, k=-12)) + s.neighbour * (e(PITCHES, k=1) + e(PITCHES, k=-1))).astype(np.float32)

    def weigh(self, heard: Heard, beam: Beam, hop: int) -> tuple[Table, float]:
        """Log likelihood ratios: for each hypothesis, and for music that is not in the score."""
        style = self._style
        chances = self._blend @ heard.stages @ self._smear
        ratios = (np.log(chances + self._floor) - self._even) * self._weight
        ratios *= max(1.0, float(PITCHES - heard.stages[OFF].sum())) ** -style.crowd_power
        self.attacks = chances[0]
        gains = np.maximum(ratios, 0)
        totals = gains.sum(axis=1) / np.maximum(1, (ratios > 0).sum(axis=1)) ** style.chord_power
        outside = style.outside * float(max(totals[0], totals[1]) + totals[2])
        templates = self._steps.templates.take(beam.groups.steps, axis=0)
        fits = templates[:, ATTACKS] @ ratios.T
        sound = templates[:, SOUNDS] @ ratios[2]
        fits[:, :2] += sound[:, None]
        fits[:, 2] = np.maximum(sound, -style.rest_cost)
        if templates.shape[1] > ORNAMENTS:
            fits += (templates[:, ORNAMENTS] @ gains.sum(axis=0))[:, None] * 0.7
        age = (hop - beam.table[ONSET]).astype(np.intp)
        return fits.take(3 * beam.groups.of + _STAGE_OF_AGE.take(age, mode="clip")), outside


class Contour:
    def __init__(self, steps: Steps, style: Style) -> None:
        self._steps, self._style = steps, style

    def weigh(self, heard: Heard, beam: Beam, hop: int) -> tuple[Table, float]:
        style, table = self._style, beam.table
        sounding = 1 - heard.stages[OFF]
        top = int(sounding[1:-1].argmax()) + 1
        near = slice(top - 1, top + 2)
        pitch = LOWEST_PITCH + top + float(sounding[near] @ (heard.deviation[near] + (-1, 0, 1))) / (float(sounding[near].sum()) + 1e-9)
        _, fresh, young, held = heard.stages.sum(axis=1).tolist()
        voiced = min(1.0, float(sounding[near].sum()))
        self.attacks = heard.stages[1]
        age = (hop - table[ONSET]).astype(np.intp)
        born = age == 0
        key = table[KEY] + style.key_gain * (table[SUNG] - table[KEY])
        np.copyto(table[KEY], key, where=born)
        np.copyto(table[SUNG], key, where=born)
        np.copyto(table[SUNG_DOUBT], style.interval**2, where=born)
        off = (pitch + 6 - self._steps.melody[beam.groups.steps][beam.groups.of] - table[SUNG]) % 12 - 6
        noise = style.wobble**2 * (1 + 4 * np.exp(age / -6))
        variance = table[SUNG_DOUBT] + noise
        density = variance**-0.5 * (1 + off * off / (3 * variance)) ** -2 * 2
        gain = style.settle * voiced * table[SUNG_DOUBT] / variance
        table[SUNG] += gain * off
        table[SUNG_DOUBT] *= 1 - gain
        table[SUNG_DOUBT] += 1e-3
        stage = _STAGE_OF_AGE.take(age, mode="clip")
        even = style.attack_even + style.attack_floor
        fits = np.array(
            (
                style.attack_weight * np.log((min(1, fresh + style.blur * young) + style.attack_floor) / even),
                style.young_weight * np.log((min(1, young + style.blur * fresh) + style.attack_floor) / even),
                0,
            )
        )
        fits[:2] += style.sound_weight * np.log(min(1, fresh + young + held) + style.sound_floor)
        outside = style.outside * max(0, fits[0], fits[1])
        return fits[stage] + style.pitch_weight * voiced * np.log(density + 0.02), outside
