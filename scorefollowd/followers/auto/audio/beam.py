"""The hypotheses: each is a step, the hop at which it began, and a tempo of its own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorefollowd.followers.auto.audio.steps import FERMATA_SPREAD, FERMATA_STRETCH, Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.hearing.spectrum import FRAME_S

STEP, ONSET, DUE, SPREAD, GAIN, WEIGHT, PACE, DOUBT, LEAPT, KEY, SUNG, SUNG_DOUBT = range(12)
ROWS = 12

Table = NDArray[np.float64]
Indexes = NDArray[np.intp]
_Z = np.linspace(-40, 40, 1601)
_NEGLIGIBLE = 1e-14


def _hazard(tail: float) -> Table:
    z = np.linspace(-200, 200, 8001)
    density = (1 - tail) * np.exp(-z * z / 2) / 2.5066 + tail / 3 / 2 / (1 + (z / 3) ** 2) ** 1.5
    survival = density[::-1].cumsum()[::-1] * (z[1] - z[0])
    return np.interp(_Z, z, density / survival)


class Groups(NamedTuple):
    steps: Indexes
    starts: Indexes
    of: Indexes


class Beam:
    def __init__(self, steps: Steps, style: Style) -> None:
        self._steps, self._style = steps, style
        self._hazard = _hazard(style.tail)
        self._length = np.log(steps.seconds * np.where(steps.fermata, FERMATA_STRETCH, 1) / FRAME_S)
        self._noise = style.rubato**2 + (style.jitter / steps.seconds) ** 2 + steps.fermata * FERMATA_SPREAD**2
        self._drift = style.drift**2 * np.minimum(steps.seconds, 2)
        self.table: Table = np.zeros((ROWS, 0))
        self.groups = Groups(*np.zeros((3, 0), np.intp))

    def clear(self) -> None:
        self.table = self.table[:, :0]
        self.groups = Groups(*np.zeros((3, 0), np.intp))

    def advance(self, hop: int, entrants: Table) -> None:
        """Let each hypothesis stay or go on, add the entrants, and keep the likeliest."""
        table = self.table
        born = np.concatenate((self._leave(hop), entrants), axis=1) if table.size else entrants
        steps = born[STEP].astype(np.intp)
        born[DUE] = self._length[steps] + born[PACE]
        variance = self._noise[steps] + born[DOUBT]
        born[SPREAD] = variance**-0.5
        born[GAIN] = born[DOUBT] / variance
        table = np.concatenate((table, born), axis=1)
        weights, most = table[WEIGHT], int(self._style.beam)
        least = np.partition(weights, -most)[-most] if len(weights) > most else 0
        kept = (weights > max(least, _NEGLIGIBLE)).nonzero()[0]
        self.table = table = table.take(kept[table[STEP].take(kept).argsort(kind="stable")], axis=1)
        new = np.ones(len(kept), bool)
        np.not_equal(table[STEP, 1:], table[STEP, :-1], out=new[1:])
        starts = new.nonzero()[0]
        self.groups = Groups(table[STEP].take(starts).astype(np.intp), starts, new.cumsum() - 1)

    def _leave(self, hop: int) -> Table:
        table, (steps, starts, _) = self.table, self.groups
        age = np.maximum(hop - table[ONSET], 1)
        late = np.log(age) - table[DUE]
        z = late * table[SPREAD]
        stay = np.exp(np.interp(z, _Z, self._hazard) * table[SPREAD] / -age)
        leaving = table[WEIGHT] * (1 - stay) + 1e-300
        table[WEIGHT] *= stay
        gain = table[GAIN] / (1 + (z * z / 9) ** 2)
        after = table.copy()
        after[WEIGHT] = 1
        after[PACE] += gain * late
        after[DOUBT] = after[DOUBT] * (1 - gain) + after[PACE] ** 2
        merged = np.add.reduceat(after * leaving, starts, axis=1)
        mass = merged[WEIGHT].copy()
        merged /= mass
        merged[DOUBT] += self._drift[steps] - merged[PACE] ** 2
        merged[ONSET] = hop
        targets = self._steps.targets[steps]
        born = merged.repeat(targets.shape[1], axis=1)
        born[STEP] = targets.ravel()
        born[WEIGHT] = (self._steps.odds[steps] * mass[:, None]).ravel()
        return born
