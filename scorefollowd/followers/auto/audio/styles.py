"""The audio follower's constants that depend on what is playing.

Weights are in nats for each frame. A chance counts for a pitch above its `even` and against it below, and its `floor`
bounds what a note costs when it is not heard.
"""

from typing import NamedTuple

from scorefollowd.config.instruments import Family
from scorefollowd.followers.auto.settings import AutoSettings


class Style(NamedTuple):
    fresh_weight: float
    young_weight: float
    sound_weight: float
    attack_even: float
    attack_floor: float
    sound_even: float
    sound_floor: float
    any_weight: float
    """Of an attack at any pitch."""
    blur: float
    """How far a fresh note passes for a young one, and the reverse."""
    octave: float
    """How far a note passes for its octave."""
    stray_attack: float
    stray_sound: float
    """The share of the best possible fit that music outside the score is granted."""
    rubato: float
    """The spread of a step's log length."""
    jitter_s: float
    drift: float
    """The spread of the log tempo's change in a second."""
    freedom: float
    """The share of steps whose length is far from any expectation."""
    commit: float
    """How likely a step must be to count as reached."""
    lead_frames: float
    """How far ahead the tempo may foresee a step, to make up for the time that hearing takes."""
    hint: float
    """The faintest chance of its attack on which a foreseen step counts."""
    entry_odds: float
    """In each frame, that a player outside the score enters at the awaited step."""
    leap_odds: float
    """The same, for the steps that the scout proposes."""
    again_odds: float = 0.0
    interval: float = 0.6
    """Semitones: the spread of a sung interval."""


class Singing(NamedTuple):
    pitch_weight: float
    pitch_floor: float
    stray_pitch: float
    wobble: float
    """Semitones: the spread within a note."""
    scoop: float
    """How many times more that varies as the note begins."""
    settling: float
    sag: float
    """Semitones by which a held note may move in a frame."""
    key_gain: float
    first_key: float
    """Semitones: the spread of the first note."""


STYLES: dict[Family, Style] = {
    "struck": Style(
        fresh_weight=0.8,
        young_weight=0.3,
        sound_weight=0.1,
        attack_even=0.025,
        attack_floor=0.01,
        sound_even=0.1,
        sound_floor=0.03,
        any_weight=0,
        blur=0.3,
        octave=0,
        stray_attack=0.35,
        stray_sound=0.2,
        rubato=0.15,
        jitter_s=0.02,
        drift=0.05,
        freedom=0.1,
        commit=0.5,
        lead_frames=1,
        hint=0.03,
        entry_odds=0.003,
        leap_odds=0.05,
        again_odds=0,
        interval=0.9,
    ),
    "sustained": Style(
        fresh_weight=0.47,
        young_weight=0.3,
        sound_weight=0.1,
        attack_even=0.025,
        attack_floor=0.017,
        sound_even=0.08,
        sound_floor=0.018,
        any_weight=0.4,
        blur=0.51,
        octave=0.49,
        stray_attack=0.35,
        stray_sound=0.2,
        rubato=0.2,
        jitter_s=0.02,
        drift=0.03,
        freedom=0.04,
        commit=0.5,
        lead_frames=1.7,
        hint=0.03,
        entry_odds=0.02,
        leap_odds=0.01,
        again_odds=0,
        interval=0.9,
    ),
    "ensemble": Style(
        fresh_weight=0.47,
        young_weight=0.3,
        sound_weight=0.3,
        attack_even=0.025,
        attack_floor=0.049,
        sound_even=0.059,
        sound_floor=0.051,
        any_weight=0.1,
        blur=0.3,
        octave=0,
        stray_attack=0.35,
        stray_sound=0.2,
        rubato=0.15,
        jitter_s=0.02,
        drift=0.03,
        freedom=0.1,
        commit=0.5,
        lead_frames=1.7,
        hint=0.03,
        entry_odds=0.003,
        leap_odds=0.05,
        again_odds=0,
        interval=0.9,
    ),
    "orchestra": Style(
        fresh_weight=0.47,
        young_weight=0.51,
        sound_weight=0.3,
        attack_even=0.024,
        attack_floor=0.029,
        sound_even=0.037,
        sound_floor=0.051,
        any_weight=0.1,
        blur=0.3,
        octave=0.1,
        stray_attack=0.35,
        stray_sound=0.2,
        rubato=0.1,
        jitter_s=0.02,
        drift=0.05,
        freedom=0.1,
        commit=0.3,
        lead_frames=0,
        hint=0.015,
        entry_odds=0.015,
        leap_odds=0.05,
        again_odds=0,
        interval=0.9,
    ),
    "voice": Style(
        fresh_weight=0.49,
        young_weight=0.23,
        sound_weight=1.1,
        attack_even=0.057,
        attack_floor=0.009,
        sound_even=0.18,
        sound_floor=0.03,
        any_weight=0,
        blur=0.19,
        octave=0,
        stray_attack=0.18,
        stray_sound=0.2,
        rubato=0.12,
        jitter_s=0.02,
        drift=0.053,
        freedom=0.057,
        commit=0.65,
        lead_frames=1.1,
        hint=0,
        entry_odds=0.029,
        leap_odds=0.0053,
        again_odds=0.005,
        interval=0.58,
    ),
}
SINGING = Singing(
    pitch_weight=0.35,
    pitch_floor=0.19,
    stray_pitch=0.2,
    wobble=0.25,
    scoop=3.2,
    settling=0.23,
    sag=0.046,
    key_gain=0.56,
    first_key=2.1,
)

_FLOOR_SCALES = {"few": 0.5, "some": 1.0, "many": 2.0}


def adjusted(style: Style, settings: AutoSettings) -> Style:
    """The style, moved as far as the settings are from their defaults."""
    usual, floors = AutoSettings(), _FLOOR_SCALES[settings.mistakes]
    odds = _odds(style.commit) * _odds(settings.certainty) / _odds(usual.certainty)
    return style._replace(
        commit=odds / (1 + odds),
        attack_floor=style.attack_floor * floors,
        sound_floor=style.sound_floor * floors,
        interval=style.interval * settings.pitch_tolerance / usual.pitch_tolerance,
    )


def _odds(chance: float) -> float:
    return chance / (1 - chance)
