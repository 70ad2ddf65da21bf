"""The constants of the audio follower that differ between families of instruments."""

from typing import NamedTuple

from scorefollowd.config.instruments import Family


class Style(NamedTuple):
    attack_weight: float = 0.8
    attack_floor: float = 0.01
    attack_even: float = 0.04
    young_weight: float = 0.3
    sound_weight: float = 0.3
    sound_floor: float = 0.03
    sound_even: float = 0.18
    held: float = 0.5
    chord_power: float = 0.5
    crowd_power: float = 0.0
    rest_cost: float = 0.05
    outside: float = 0.3
    octave: float = 0.0
    neighbour: float = 0.0
    blur: float = 0.3
    rubato: float = 0.15
    jitter: float = 0.02
    drift: float = 0.05
    first_spread: float = 0.25
    tail: float = 0.1
    skip: float = 0.003
    commit: float = 0.6
    merge: float = 0.05
    pull: float = 0.0
    lose: float = 1e-6
    lose_open: float = 1e-3
    sharpen: float = 1.0
    beam: float = 200
    entry: float = 1e-3
    found: float = 0.05
    scout_weight: float = 1.0
    leap_commit: float = 0.9
    interval: float = 0.9
    wobble: float = 0.4
    key_gain: float = 0.5
    settle: float = 0.15
    pitch_weight: float = 0.2


STYLES: dict[Family, Style] = {
    "struck": Style(),
    "sustained": Style(),
    "voice": Style(rubato=0.2, attack_even=0.1),
    "ensemble": Style(),
    "orchestra": Style(rubato=0.1),
}
