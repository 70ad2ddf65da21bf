"""Linear stretch matching: one segment of presumed peaks against the sound, at every tempo and shift."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorefollowd.followers.peaks.settings import PeaksSettings

Floats = NDArray[np.float64]

PEAK_WIDTH_S = 0.05
TEMPO_COST = 0.4
"""Of the largest stretch, against a correlation times the root of the segment's seconds."""
START_COST_PER_S2 = 1.0
"""Of moving the segment's start, which earlier matches have settled."""
END_COST_PER_S2 = 0.1
_TINY = 1e-12


class Line(NamedTuple):
    """The follower's inner state: score time as a linear function of performance time."""

    speed: float
    time: float
    score_time: float

    def score_time_at(self, time: float) -> float:
        return self.score_time + self.speed * (time - self.time)

    def time_at(self, score_time: float) -> float:
        return self.time + (score_time - self.score_time) / self.speed


class Segment(NamedTuple):
    begin: float
    end: float
    """Score times."""
    begin_time: float
    end_time: float
    """When the performance is thought to have passed them."""


class Fit(NamedTuple):
    line: Line
    correlation: float


def stretch_match(
    peaks: Floats, segment: Segment, times: Floats, pressure: Floats, mean_speed: float, settings: PeaksSettings
) -> Fit | None:
    """None if the segment holds no peak."""
    step = settings.resolution
    template = _template(peaks, segment.end - step * np.arange(int((segment.end - segment.begin) / step), -1, -1))
    if template is None:
        return None
    stretches = np.linspace(-1, 1, 2 * settings.stretch_steps + 1)[:, None]
    speeds = mean_speed * settings.max_stretch**stretches
    reach = max(1, round(settings.margin / 2 / step))
    offsets = step * np.arange(1 - len(template) - reach, reach + 1)
    # The margin runs into the future, which counts as neither peak nor gap.
    unheard = float(pressure.mean())
    correlations = _correlations(
        np.interp(segment.end_time + offsets / speeds, times, pressure, unheard, unheard), template
    )
    shifts = step * np.arange(-reach, reach + 1) / speeds
    length = segment.end - segment.begin
    moved = segment.end_time + shifts - length / speeds - segment.begin_time
    cost = TEMPO_COST * stretches**2 + START_COST_PER_S2 * moved**2 + END_COST_PER_S2 * shifts**2
    merit = correlations * np.sqrt(length) - settings.inertia * cost
    stretch, shift = np.unravel_index(merit.argmax(), merit.shape)
    line = Line(float(speeds[stretch, 0]), segment.end_time + float(shifts[stretch, shift]), segment.end)
    return Fit(line, float(correlations[stretch, shift]))


def _template(peaks: Floats, grid: Floats) -> Floats | None:
    """Unit peaks, with zero mean and unit length."""
    first, last = np.searchsorted(peaks, (grid[0] - PEAK_WIDTH_S, grid[-1] + PEAK_WIDTH_S))
    if first == last:
        return None
    template: Floats = np.exp(-0.5 * ((grid[:, None] - peaks[first:last]) / PEAK_WIDTH_S) ** 2).sum(axis=1)
    template -= template.mean()
    return template / (float(np.linalg.norm(template)) + _TINY)


def _correlations(patterns: Floats, template: Floats) -> Floats:
    """With both sides normalised, the paper's squared distance is least where this is greatest."""
    size = len(template)

    def window_sums(values: Floats) -> Floats:
        sums = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
        return sums[:, size:] - sums[:, :-size]

    spread = window_sums(patterns**2) - window_sums(patterns) ** 2 / size
    products = np.array([np.correlate(pattern, template) for pattern in patterns])
    return np.asarray(products / np.sqrt(np.maximum(spread, _TINY)))
