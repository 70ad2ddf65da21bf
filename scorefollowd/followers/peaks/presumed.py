"""The pressure peaks that a score leads one to expect."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from scorefollowd.followers.peaks.itinerary import Itinerary
from scorefollowd.score.model import Event, Score
from scorefollowd.score.notation import Part

_FAMILIES: tuple[tuple[float, tuple[str, ...], Sequence[int]], ...] = (
    (6.0, ("trumpet", "tromb", "tuba", "cornet", "timpan"), (47, 56, 57, 58, 59, 61)),
    (2.0, ("flut", "flauto", "piccolo", "oboe", "clarinet", "bassoon", "fagott", "english horn"), range(68, 80)),
    (4.0, ("horn", "corn", "sax", "viol", "cello", "bass", "string"), (*range(40, 46), 48, 49, 60, *range(64, 68))),
)
"""Weight, words in a part's name, and General MIDI programs from 0. Flute and trumpet are the paper's."""
OTHER_WEIGHT = 3.0
THRESHOLD_SPAN_S = 2.0
"""The threshold follows the music this far to either side, so that a quiet passage has peaks too."""


def part_weight(part: Part, chosen: Mapping[str, float]) -> float:
    """Relative acoustic pressure. A chosen weight holds for the parts with that word in their name."""
    name = part.name.casefold()
    for word in sorted(chosen, key=len, reverse=True):
        if word.casefold() in name:
            return chosen[word]
    by_name = (weight for weight, words, _ in _FAMILIES if any(word in name for word in words))
    by_program = (weight for weight, _, programs in _FAMILIES if part.program in programs)
    return next(by_name, None) or next(by_program, OTHER_WEIGHT)


def total_velocity(event: Event, weights: Sequence[float]) -> float:
    return 0.0 if event.ignore else event.weight * sum(note.velocity * weights[note.part] for note in event.notes)


class Accents:
    """Each time's total velocity, beside those around it."""

    def __init__(self, seconds: NDArray[np.float64], totals: NDArray[np.float64]) -> None:
        self._seconds, self._totals = seconds, totals
        sums = np.concatenate(([0.0], np.cumsum(totals)))
        counts = np.concatenate(([0], np.cumsum(totals > 0)))
        first = np.searchsorted(seconds, seconds - THRESHOLD_SPAN_S)
        last = np.searchsorted(seconds, seconds + THRESHOLD_SPAN_S, side="right")
        self._means = (sums[last] - sums[first]) / np.maximum(1, counts[last] - counts[first])
        self._greatest = np.array([totals[begin:end].max() for begin, end in zip(first, last, strict=True)])

    def peaks(self, threshold: float) -> NDArray[np.float64]:
        """The times whose total reaches `threshold` times the mean of those around, or is their greatest."""
        least = np.minimum(threshold * self._means, self._greatest)
        return np.extract((self._totals > 0) & (self._totals >= least), self._seconds)


def written_accents(score: Score, weights: Sequence[float]) -> Accents:
    """`weights` are by part."""
    itinerary = score.table(Itinerary)
    totals = [total_velocity(score.events[event], weights) for event in itinerary.events]
    return Accents(np.array(itinerary.seconds), np.array(totals))
