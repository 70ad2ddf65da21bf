"""When each cue was due, and whether it came then."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from scorefollowd.config.piece import Piece
from scorefollowd.rehearsal.hindsight.passage import Passage, local_paces
from scorefollowd.rehearsal.report.live import Firing

ON_TIME_S = {False: 0.1, True: 0.2}
"""By whether the input is audio, where both the follower and hindsight place an onset less sharply."""
FURTHEST_S = 5.0
"""A firing further than this from when its cue was due is a stray, and the cue was missed."""

Outcome = Literal["on time", "late", "early", "missed", "stray", "by hand", "not timed"]
FAULTS: tuple[Outcome, ...] = ("late", "early", "missed", "stray")


class Due(NamedTuple):
    time: float
    heard: bool
    sure: bool
    """False past the last note of a passage, where the player may have broken off before the cue."""


class Verdict(NamedTuple):
    cue: int
    """An index into the piece's cues."""
    outcome: Outcome
    time: float
    """When it fired, or was due if it did not."""
    error: float | None = None
    unheard: bool = False
    """The cue's own note was not heard."""


def judge_cues(piece: Piece, passages: Sequence[Passage], firings: Sequence[Firing], *, audio: bool) -> list[Verdict]:
    dues: dict[int, list[Due]] = defaultdict(list)
    for passage in passages:
        for cue, due in _dues(piece, passage):
            dues[cue].append(due)
    fired: dict[int, list[Firing]] = defaultdict(list)
    for firing in firings:
        fired[firing.cue].append(firing)
    verdicts: list[Verdict] = []
    for cue in dues.keys() | fired.keys():
        verdicts += _paired(cue, dues[cue], fired[cue], ON_TIME_S[audio], timed=_can_be_timed(piece, cue))
    return sorted(verdicts, key=lambda verdict: verdict.time)


def _can_be_timed(piece: Piece, cue: int) -> bool:
    """Not before the first note, nor in an improvisation: there the playing does not say when a cue is due."""
    event = piece.cues[cue].event
    begun = [section for section in piece.sections if section.event <= event]
    return event >= piece.score.sounding[0] and not (begun and begun[-1].free)


def _dues(piece: Piece, passage: Passage) -> Iterator[tuple[int, Due]]:
    score = piece.score
    cues_at: dict[int, list[int]] = defaultdict(list)
    for index, cue in enumerate(piece.cues):
        if _can_be_timed(piece, index):
            cues_at[cue.event].append(index)
    passes: Counter[int] = Counter()
    for number, (visit, pace) in enumerate(zip(passage, local_paces(passage), strict=True)):
        following = passage[number + 1] if number + 1 < len(passage) else None
        written = 0.0
        for event in range(visit.event, score.next_sounding(visit.event + 1) or len(score.events)):
            for index in cues_at.get(event, ()):
                wait = written + score.seconds_into(score.events[event], piece.cues[index].offset)
                if following and wait > 0 and visit.written + wait >= following.written - 1e-3:
                    continue  # The player took a jump before it.
                passes[index] += 1
                if piece.cues[index].only_pass in (None, passes[index]):
                    time = min(visit.time + wait * pace, following.time) if following else visit.time + wait * pace
                    yield index, Due(time, visit.heard, sure=bool(following) or not wait)
            written += score.seconds_of(score.events[event])


def _paired(cue: int, dues: list[Due], firings: list[Firing], on_time: float, *, timed: bool) -> Iterator[Verdict]:
    pairs = [(abs(firing.time - due.time), i, j) for i, due in enumerate(dues) for j, firing in enumerate(firings)]
    unmet, unpaired = dict(enumerate(dues)), dict(enumerate(firings))
    for distance, i, j in sorted(pairs):
        anticipated = firings[j].by_hand and firings[j].time < dues[i].time
        if (distance <= FURTHEST_S or anticipated) and i in unmet and j in unpaired:
            due, firing = unmet.pop(i), unpaired.pop(j)
            error = firing.time - due.time
            outcome: Outcome = "on time" if distance <= on_time else "late" if error > 0 else "early"
            yield Verdict(cue, "by hand" if firing.by_hand else outcome, firing.time, error, not due.heard)
    for due in unmet.values():
        if due.sure:
            yield Verdict(cue, "missed", due.time, unheard=not due.heard)
    for firing in unpaired.values():
        yield Verdict(cue, "by hand" if firing.by_hand else "stray" if timed else "not timed", firing.time)
