"""Laying the measures of all parts along one time line."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, zip_longest

from scorefollowd.score.musicxml.written import Measure, Sign, WrittenNote, WrittenPart
from scorefollowd.score.notation import Bar

_ROUNDING_QUARTERS = Fraction(1, 100)
"""How far tuplets may drift in a file whose divisions cannot express them."""
_EMPTY_BAR_QUARTERS = Fraction(4)
_PRINTED_NUMBER = re.compile(r"\s*(-?[0-9]{1,9})")


class Layout:
    def __init__(self, parts: Sequence[WrittenPart]) -> None:
        columns = [[each for each in column if each] for column in zip_longest(*(part.measures for part in parts))]
        self._lengths = [_length(column) for column in columns]
        self._starts = list(accumulate(self._lengths, initial=Fraction(0)))
        self.bars: list[Bar] = []
        for column, start, length in zip(columns, self._starts, self._lengths, strict=False):
            self.bars.append(_bar(column[0], start, length, self.bars[-1] if self.bars else None))

    @property
    def end(self) -> float:
        return float(self._starts[-1])

    def place(self, sign: Sign) -> float:
        length = self._lengths[sign.measure]
        return float(self._starts[sign.measure] + (length if sign.offset is None else min(sign.offset, length)))

    def onset(self, note: WrittenNote) -> float:
        offset = note.offset
        if offset.denominator > 16 and (note.grace or note.length > 4 * _ROUNDING_QUARTERS):
            sixteenth = Fraction(round(offset * 4), 4)
            offset = sixteenth if abs(offset - sixteenth) <= _ROUNDING_QUARTERS else offset
        return float(self._starts[note.measure] + offset)


def _length(column: Sequence[Measure]) -> Fraction:
    """A bar is as long as its contents, full or not."""
    reach, full = max(measure.length for measure in column), column[0].metre.length
    if full and abs(reach - full) <= _ROUNDING_QUARTERS:
        return full
    return reach.limit_denominator(10**6) or full or _EMPTY_BAR_QUARTERS


def _bar(measure: Measure, start: Fraction, length: Fraction, previous: Bar | None) -> Bar:
    """A measure with no printed number of its own, such as X1, goes on counting the beats of the bar before."""
    printed = _PRINTED_NUMBER.match(measure.number)
    full, beat = measure.metre
    if previous is None:
        number = int(printed[1]) if printed else int(not measure.implicit)
    else:
        number = int(printed[1]) if printed else previous.number + (not measure.number)
    first_beat = 1.0
    short = full is not None and length < full
    if previous and number == previous.number and (not printed or short or measure.implicit):
        first_beat = previous.first_beat + previous.length / previous.beat_length
    elif full and short and (previous is None or measure.implicit):
        first_beat += float((full - length) / beat)
    return Bar(number, float(start), float(length), float(beat), first_beat)
