"""From quarters to seconds at the written tempi."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from scorefollowd.score.notation import Tempo

_ROUNDING_QUARTERS = 1e-6


class TempoMap:
    def __init__(self, tempi: Sequence[Tempo]) -> None:
        self._tempi = tempi
        self._quarters = [tempo.quarter for tempo in tempi]
        spans = ((after.quarter - tempo.quarter) * 60 / tempo.qpm for tempo, after in pairwise(tempi))
        self._seconds = list(accumulate(spans, initial=tempi[0].quarter * 60 / tempi[0].qpm))

    def tempo(self, quarter: float) -> float:
        return self._tempi[self._index(quarter)].qpm

    def seconds(self, quarter: float) -> float:
        """From the top."""
        index = self._index(quarter)
        return self._seconds[index] + (quarter - self._quarters[index]) * 60 / self._tempi[index].qpm

    def _index(self, quarter: float) -> int:
        return max(0, bisect_right(self._quarters, quarter + _ROUNDING_QUARTERS) - 1)
