"""The score as records by pitch, and the look-up that gives any played note an index and a confidence."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from scorefollowd.followers.common.bits import nearest, tally
from scorefollowd.score.model import Score

MOST_NEIGHBORS = 24
CONTEXT_WINDOWS = 3
"""The tie-break looks this many times as far back as the neighbours reach."""
CONTEXT = MOST_NEIGHBORS * CONTEXT_WINDOWS

_LOWEST_PITCH = -64
"""A pitch is kept as a byte, counted from here. 0 pads the start of the score."""


class Match(NamedTuple):
    note: int
    """Its index in the score, from 0; a chord counts upwards."""
    confidence: int
    """How many of its neighbours were among the notes just played."""


class _Record(NamedTuple):
    note: int
    before: bytes
    """`CONTEXT` pitches, the nearest last."""


class _PitchRecords:
    """All the records of one pitch. Bit n of each set stands for the nth of them.

    A set is made when it is first asked for, so that the number of neighbours can change during a performance.
    """

    def __init__(self, records: list[_Record]) -> None:
        records.sort()
        self.notes = [record.note for record in records]
        self.all = (1 << len(records)) - 1
        self._rows = b"".join(record.before for record in reversed(records))
        self._at: dict[tuple[int, int], int] = {}

    def at(self, distance: int, pitch: int) -> int:
        """The records with that pitch just so far back, from 0."""
        found = self._at.get((distance, pitch))
        if found is None:
            column = self._rows[CONTEXT - 1 - distance :: CONTEXT]
            digits = (b"0" * _byte(pitch) + b"1").ljust(256, b"0")
            found = self._at[distance, pitch] = int(column.translate(digits), 2)
        return found

    def sharing(self, played: Sequence[int], neighbors: int) -> Iterator[int]:
        """For each played note, the records that have it among their neighbours; for its second time, twice."""
        for pitch, times in Counter(played).items():
            yield from tally((self.at(distance, pitch) for distance in range(neighbors)), self.all)[1 : times + 1]

    def within(self, notes: range) -> int:
        return (1 << bisect_left(self.notes, notes.stop)) - (1 << bisect_left(self.notes, notes.start))


class Records:
    def __init__(self, score: Score) -> None:
        chords = [[round(pitch) for pitch in event.pitches] for event in score.events]
        self.pitches = [pitch for chord in chords for pitch in chord]
        self.events = [event for event, chord in enumerate(chords) for _ in chord]
        self._firsts = list(accumulate(map(len, chords), initial=0))
        by_pitch: defaultdict[int, list[_Record]] = defaultdict(list)
        for record in self._records(score):
            by_pitch[self.pitches[record.note]].append(record)
        self._by_pitch = {pitch: _PitchRecords(records) for pitch, records in by_pitch.items()}

    def notes_of(self, event: int) -> range:
        return range(self._firsts[event], self._firsts[event + 1])

    def find(
        self, pitch: int, played: Sequence[int], neighbors: int, likely: Sequence[int] = (), near: int = 0
    ) -> Match | None:
        """The best record for a pitch that followed `played`; None if the score lacks the pitch.

        Ties go to the first `likely` event, then to the best agreement in order, then to the note closest to `near`.
        """
        records = self._by_pitch.get(pitch)
        if records is None:
            return None
        counts = tally(records.sharing(played[-neighbors:], neighbors), records.all)
        tied = next((both for event in likely if (both := counts[-1] & records.within(self.notes_of(event)))), 0)
        if not tied:
            context = reversed(played[-neighbors * CONTEXT_WINDOWS :])
            tied = tally((records.at(*key) for key in enumerate(context)), counts[-1])[-1]
        return Match(records.notes[next(nearest(tied, bisect_left(records.notes, near)))], len(counts) - 1)

    def _records(self, score: Score) -> Iterator[_Record]:
        padded = bytes(CONTEXT) + bytes(map(_byte, self.pitches))
        for note in range(len(self.pitches)):
            yield _Record(note, padded[note : note + CONTEXT])
        # The notes after a repeat sign or jump have other neighbours when it is taken.
        for event in score.sounding if score.jumps else ():
            for edge in score.onward(event):
                if edge.kind != "on":
                    left, first = self.notes_of(event).stop, self.notes_of(edge.target).start
                    joined = padded[left : left + CONTEXT] + padded[first + CONTEXT :][:MOST_NEIGHBORS]
                    for count in range(len(joined) - CONTEXT):
                        yield _Record(first + count, joined[count : count + CONTEXT])


def _byte(pitch: int) -> int:
    return min(max(pitch - _LOWEST_PITCH, 1), 255)
