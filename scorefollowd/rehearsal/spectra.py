"""An audio take's hops, each with the event that hindsight says was sounding, for learning the instrument's sound."""

from collections.abc import Iterable, Iterator, Sequence

from scorefollowd.hearing.signal import Samples
from scorefollowd.rehearsal.hindsight.passage import Passage, local_paces
from scorefollowd.score.model import Score

LONGEST_STRETCH = 1.5
"""Past this many times its expected length, an event may have given way to a stop."""


def labelled_hops(
    score: Score, passages: Sequence[Passage], hops: Iterable[tuple[float, Samples]]
) -> Iterator[tuple[Samples, int | None]]:
    spans = sorted(_spans(score, passages), reverse=True)
    for time, hop in hops:
        while spans and spans[-1][1] < time:
            spans.pop()
        yield hop, spans[-1][2] if spans and spans[-1][0] < time else None


def _spans(score: Score, passages: Sequence[Passage]) -> Iterator[tuple[float, float, int]]:
    for passage in passages:
        ends = [*(visit.time for visit in passage[1:]), float("inf")]
        for visit, end, pace in zip(passage, ends, local_paces(passage), strict=True):
            event = score.events[visit.event]
            if visit.heard:
                longest = LONGEST_STRETCH * pace * score.seconds_of(event)
                yield visit.time, min(end, visit.time + longest), visit.event
