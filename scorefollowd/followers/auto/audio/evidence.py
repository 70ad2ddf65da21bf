"""What one frame says about each hypothesis, whichever way it is weighed."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from scorefollowd.followers.auto.audio.beam import ONSET, Beam, Indexes, Table
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.ear import Heard
from scorefollowd.hearing.network import FRESH_FRAMES, YOUNG_FRAMES
from scorefollowd.hearing.spectrum import Array

_STAGE_BY_AGE = np.array([0] * FRESH_FRAMES + [1] * (YOUNG_FRAMES - FRESH_FRAMES) + [2])


class Fit(NamedTuple):
    hypotheses: Table | Array
    """Log likelihood ratios, against music that is not in the score."""
    attacks: Array
    """The chance that each written pitch has just begun."""


class Evidence(ABC):
    def __init__(self, style: Style) -> None:
        self.restyle(style)

    def restyle(self, style: Style) -> None:
        self._style = style

    @abstractmethod
    def weigh(self, heard: Heard, beam: Beam, frame: int, key: float) -> Fit:
        """`key` is how many semitones off the written pitch the player was last known to be."""


def stages_of(beam: Beam, frame: int) -> Indexes:
    """For each hypothesis: 0 if its notes should be fresh, 1 if young, 2 if older."""
    stages: Indexes = _STAGE_BY_AGE.take((frame - beam.table[ONSET]).astype(np.intp), mode="clip")
    return stages
