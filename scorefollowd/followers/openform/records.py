"""The score as records by pitch, and the look-up that gives any played note an index and a confidence."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from scorefollowd.followers.common.bits import bit_set, nearest, tally
from scorefollowd.score.model import Score

CONTEXT_WINDOWS = 3
"""The tie-break looks this many times as far back as the neighbours reach."""


class Match(NamedTuple):
    note: int
    """Its index in the score, from 0; a chord counts upwards."""
    confidence: int
    """How many of its neighbours were among the notes just played."""


class _Record(NamedTuple):
    note: int
    before: tuple[int, ...]


class _PitchRecords:
    """All the records of one pitch. Bit n of each set stands for the nth of them."""

    def __init__(self, records: list[_Record], neighbors: int) -> None:
        records.sort()
        self.notes = [record.note for record in records]
        self.all = (1 << len(records)) - 1
        among: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        at: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for bit, record in enumerate(records):
            for key in _occurrences(record.before[-neighbors:]):
                among[key].append(bit)
            for key in enumerate(reversed(record.before)):
                at[key].append(bit)
        self.among = {key: bit_set(bits, len(records)) for key, bits in among.items()}
        """By pitch and occurrence: the records with that among their neighbours."""
        self.at = {key: bit_set(bits, len(records)) for key, bits in at.items()}
        """By distance and pitch: the records with that pitch just so far back."""

    def within(self, notes: range) -> int:
        return (1 << bisect_left(self.notes, notes.stop)) - (1 << bisect_left(self.notes, notes.start))


class Records:
    def __init__(self, score: Score, neighbors: int) -> None:
        self.neighbors = neighbors
        self.context = neighbors * CONTEXT_WINDOWS
        chords = [[round(pitch) for pitch in event.pitches] for event in score.events]
        self.pitches = [pitch for chord in chords for pitch in chord]
        self.events = [event for event, chord in enumerate(chords) for _ in chord]
        self._firsts = list(accumulate(map(len, chords), initial=0))
        by_pitch: defaultdict[int, list[_Record]] = defaultdict(list)
        for record in self._records(score):
            by_pitch[self.pitches[record.note]].append(record)
        self._by_pitch = {pitch: _PitchRecords(records, neighbors) for pitch, records in by_pitch.items()}

    def notes_of(self, event: int) -> range:
        return range(self._firsts[event], self._firsts[event + 1])

    def before(self, note: int) -> tuple[int, ...]:
        return tuple(self.pitches[max(0, note - self.context) : note])

    def find(self, pitch: int, played: Sequence[int], likely: Sequence[int] = (), near: int = 0) -> Match | None:
        """The best record for a pitch that followed `played`; None if the score lacks the pitch.

        Ties go to the first `likely` event, then to the best agreement in order, then to the note closest to `near`.
        """
        records = self._by_pitch.get(pitch)
        if records is None:
            return None
        queue = _occurrences(played[-self.neighbors :])
        counts = tally((records.among.get(key, 0) for key in queue), records.all)
        tied = next((both for event in likely if (both := counts[-1] & records.within(self.notes_of(event)))), 0)
        if not tied:
            tied = tally((records.at.get(key, 0) for key in enumerate(reversed(played))), counts[-1])[-1]
        return Match(records.notes[nearest(tied, bisect_left(records.notes, near))], len(counts) - 1)

    def _records(self, score: Score) -> Iterator[_Record]:
        for note in range(len(self.pitches)):
            yield _Record(note, self.before(note))
        # The notes after a repeat sign or jump have other neighbours when it is taken.
        for event in score.sounding if score.jumps else ():
            for edge in score.onward(event):
                if edge.kind != "on":
                    before, first = self.before(self.notes_of(event).stop), self.notes_of(edge.target).start
                    for note in range(first, min(first + self.neighbors, len(self.pitches))):
                        yield _Record(note, (*before, *self.pitches[first:note])[-self.context :])


def _occurrences(pitches: Sequence[int]) -> Iterator[tuple[int, int]]:
    seen: Counter[int] = Counter()
    for pitch in pitches:
        seen[pitch] += 1
        yield pitch, seen[pitch]
