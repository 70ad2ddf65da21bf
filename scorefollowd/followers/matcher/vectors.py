"""Chords as bit vectors of pitch classes, C the lowest bit."""

from collections.abc import Iterable, Sequence

from scorefollowd.followers.common.bits import bit_set, tally
from scorefollowd.score.model import Event, Score

ORNAMENT = 1 << 12
"""The symbol that stands for a whole trill or glissando."""
ORNAMENTS = ("trill", "tremolo", "glissando")


def vector(pitches: Iterable[float]) -> int:
    return sum({1 << round(pitch) % 12 for pitch in pitches})


def is_ornament(event: Event) -> bool:
    return any(note.ornament in ORNAMENTS for note in event.notes)


def allowed_unplayed(size: int, table: Sequence[int]) -> int:
    """Past the table's end, one more for every two notes."""
    return table[size - 1] if size <= len(table) else table[-1] + (size - len(table)) // 2


class Vectors:
    """The solo score: an entry, or row, for each event with notes."""

    def __init__(self, score: Score, table: Sequence[int]) -> None:
        events = [score.events[index] for index in score.sounding]
        self.written = [ORNAMENT if is_ornament(event) else vector(event.pitches) for event in events]
        self.needed = [bits.bit_count() - allowed_unplayed(bits.bit_count(), table) for bits in self.written]
        self.weights = [float("inf") if e.wait else 0.0 if e.grace or e.ignore else e.weight for e in events]
        """Of skipping each row."""
        rows = range(len(events))
        self._with_bit = [
            bit_set((row for row in rows if self.written[row] >> bit & 1), len(rows)) for bit in range(13)
        ]
        self._needing = [bit_set((row for row in rows if self.needed[row] == n), len(rows)) for n in range(13)]
        self.all = (1 << len(rows)) - 1

    def matches(self, row: int, played: int) -> bool:
        """Extra notes do not count against a match."""
        return (self.written[row] & played).bit_count() >= self.needed[row]

    def matching(self, played: int) -> int:
        """The set of all rows that match."""
        counts = tally((rows for bit, rows in enumerate(self._with_bit) if played >> bit & 1), self.all)
        return sum(rows & needing for rows, needing in zip(counts, self._needing, strict=False))
