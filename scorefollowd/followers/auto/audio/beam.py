"""The hypotheses, as columns of one table, and how time moves them on."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.spectrum import FRAME_S

Table = NDArray[np.float64]
Indexes = NDArray[np.intp]

STEP, ONSET, WEIGHT = range(3)
"""The step, the frame in which it began, and the probability."""
PACE, PACE_DOUBT = range(3, 5)
"""The log of played over written time, and its variance."""
DUE, SHARPNESS, GAIN = range(5, 8)
"""The log of the step's expected frames, one over its spread, and how far its length will move the pace."""
LEAPT, RUN = range(8, 10)
"""How likely it is to come from a leap that is not yet accepted, and the steps since it entered the beam."""
KEY, SUNG, SUNG_DOUBT = range(10, 13)
"""For a singer: semitones off the written pitch lately, in this note, and the variance of the latter."""
LOOSENESS = 13
"""How many times the style's variance this player's timing has had lately."""
ROWS = 14

MOST_HYPOTHESES = 96
NEGLIGIBLE = 1e-14
JITTER_S = 0.02
OVERDUE_SPREADS, OVERDUE_RATE = 2.0, 0.04
"""While there is sound, a step this overdue ends at no less than this rate in a frame. Only silence lasts for ever."""
FERMATA_STRETCH = 1.6
FERMATA_SPREAD = 0.5
OUTLIER_SPREADS = 3.0
"""A length this far from the expected one says little about the tempo."""
LONGEST_DRIFT_S = 2.0
LOOSENING, MOST_SURPRISE = 0.15, 6.0
"""How far one step moves the looseness, and the most that it counts for, in variances: a stop is not rubato."""
TIGHTEST, LOOSEST = 0.5, 12.0

_ROWS_PER_SPREAD = 20
_SPREADS = np.linspace(-40, 40, 80 * _ROWS_PER_SPREAD + 1)


class Groups(NamedTuple):
    """The table is sorted by step. A group is the run of hypotheses in one step."""

    steps: Indexes
    starts: Indexes
    of: Indexes
    """The group of each hypothesis."""


class Beam:
    def __init__(self, steps: Steps, style: Style) -> None:
        self._steps = steps
        self._hazard = _hazard(style.freedom)
        self._written = np.log(steps.seconds * np.where(steps.fermata, FERMATA_STRETCH, 1) / FRAME_S)
        self._rubato = style.rubato**2
        self._variance = (JITTER_S / steps.seconds) ** 2 + steps.fermata * FERMATA_SPREAD**2
        self._drift = style.drift**2 * np.minimum(steps.seconds, LONGEST_DRIFT_S)
        self.open = np.array([float(bool(following)) for following in steps.onward])
        """1 for each step that may be left now."""
        self.clear()

    def clear(self) -> None:
        self.table: Table = np.zeros((ROWS, 0))
        self.groups = Groups(*np.zeros((3, 0), np.intp))

    def advance(self, frame: int, entrants: Table, *, sounding: bool = False) -> None:
        """Let each hypothesis stay or go on, add the entrants, and keep the likeliest."""
        born = np.concatenate((self._leave(frame, sounding), entrants), axis=1) if self.table.size else entrants
        steps = born[STEP].astype(np.intp)
        variance = self._variance[steps] + self._rubato * born[LOOSENESS] + born[PACE_DOUBT]
        born[DUE] = self._written[steps] + born[PACE]
        born[SHARPNESS] = variance**-0.5
        born[GAIN] = born[PACE_DOUBT] / variance
        self._keep_likeliest(np.concatenate((self.table, born), axis=1))

    def members(self, group: int) -> Table:
        starts = self.groups.starts
        return self.table[:, starts[group] : starts[group + 1] if group + 1 < len(starts) else None]

    def about_to_leave(self, group: int, frame: int, within_frames: float) -> float:
        """The probability that the player is in this group's step and leaves it so soon."""
        own = self.members(group)
        age = frame + 1 + within_frames / 2 - own[ONSET]
        rate = self._leaving_rate(own, age, (np.log(age) - own[DUE]) * own[SHARPNESS])
        return float(own[WEIGHT] @ -np.expm1(-within_frames * rate))

    def _leaving_rate(self, table: Table, age: Table, spreads: Table) -> Table:
        rows = (spreads * _ROWS_PER_SPREAD + len(_SPREADS) / 2).astype(np.intp)
        rate: Table = self._hazard.take(rows, mode="clip") * table[SHARPNESS] / age
        return rate

    def _leave(self, frame: int, sounding: bool) -> Table:
        """All that leave one step in one frame become one hypothesis for each way on."""
        table, (steps, starts, group) = self.table, self.groups
        age = np.maximum(frame - table[ONSET], 1)
        late = np.log(age) - table[DUE]
        spreads = late * table[SHARPNESS]
        rate = self._leaving_rate(table, age, spreads)
        if sounding:
            np.maximum(rate, OVERDUE_RATE, out=rate, where=spreads > OVERDUE_SPREADS)
        leaving = table[WEIGHT] * -np.expm1(rate * -self.open[steps][group])
        table[WEIGHT] -= leaving
        surprise = np.square(spreads)
        gain = table[GAIN] / (1 + np.square(surprise / OUTLIER_SPREADS**2))
        after = table.copy()
        after[WEIGHT] = 1
        after[PACE] += gain * late
        after[PACE_DOUBT] = after[PACE_DOUBT] * (1 - gain) + np.square(after[PACE])
        after[LOOSENESS] *= 1 - LOOSENING + LOOSENING * np.minimum(surprise, MOST_SURPRISE)
        after *= leaving + 1e-200
        merged = np.add.reduceat(after, starts, axis=1)
        mass = merged[WEIGHT].copy()
        merged /= mass
        merged[LOOSENESS] = np.minimum(np.maximum(merged[LOOSENESS], TIGHTEST), LOOSEST)
        merged[PACE_DOUBT] += self._drift[steps] * merged[LOOSENESS] - np.square(merged[PACE])
        merged[ONSET] = frame
        merged[RUN] += 1
        born = merged.repeat(self._steps.targets.shape[1], axis=1)
        born[STEP] = self._steps.targets[steps].ravel()
        born[WEIGHT] = (self._steps.odds[steps] * mass[:, None]).ravel()
        return born

    def _keep_likeliest(self, table: Table) -> None:
        kept = (table[WEIGHT] > NEGLIGIBLE).nonzero()[0]
        if len(kept) > MOST_HYPOTHESES:
            kept = table[WEIGHT].argpartition(-MOST_HYPOTHESES)[-MOST_HYPOTHESES:]
        self.table = table.take(kept[table[STEP].take(kept).argsort(kind="stable")], axis=1)
        steps = self.table[STEP].astype(np.intp)
        first = np.ones(len(steps), bool)
        np.not_equal(steps[1:], steps[:-1], out=first[1:])
        starts = first.nonzero()[0]
        self.groups = Groups(steps[starts], starts, first.cumsum() - 1)


@cache
def _hazard(freedom: float) -> Table:
    """Of ending a step, by how late it is. The heavy tail makes a stop of any length affordable."""
    late = np.linspace(-200, 200, 8001)
    usual = np.exp(-late * late / 2) / np.sqrt(2 * np.pi)
    free = (1 + (late / OUTLIER_SPREADS) ** 2) ** -1.5 / (2 * OUTLIER_SPREADS)
    density = (1 - freedom) * usual + freedom * free
    survival = density[::-1].cumsum()[::-1] * (late[1] - late[0])
    return np.asarray(np.interp(_SPREADS, late, density / survival))
