"""From played notes to what a score would write: chords, trills and glissandi."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from statistics import median
from typing import Literal, NamedTuple

from scorefollowd.engine.messages import PlayedNote

CHORD_GAP_S = 0.045
CHORD_SPAN_S = 0.12
"""Notes belong to one chord while each follows the last within the gap, and the first within the span."""
SPREAD_GAP_S = 0.13
SPREAD_CONTRAST = 2.0
SPREAD_HELD_S = 0.06
"""A note let go sooner than this after the last of a spread chord was a grace note."""
_MOST_SPREAD = 8
UNENDED_NOTE_S = 1.0
SAME_PITCH_SEMITONES = 0.6


class Tone(NamedTuple):
    start: float
    end: float
    pitch: float
    kind: Literal["note", "trill", "glissando"] = "note"
    other: float = 0.0
    """A trill's second pitch, or a glissando's last."""


class Pattern(NamedTuple):
    fewest_notes: int
    usual_gap_s: float
    """The median gap may be no longer."""
    longest_gap_s: float
    widest_semitones: float


TRILL = Pattern(6, 0.135, 0.2, 2.5)
TREMOLO = Pattern(8, 0.1, 0.15, 16)
GLISSANDO = Pattern(7, 0.055, 0.11, 3.5)
_SHORTEST_GAP_S = 0.012
"""Notes that mostly come closer than this are a cluster."""

_Continues = Callable[[list[Tone], Tone], bool]


def tones_of(notes: Iterable[PlayedNote]) -> list[Tone]:
    tones: list[Tone] = []
    down: dict[float, int] = {}
    notes = list(notes)
    if all(note.velocity for note in notes):
        return _ended_by_the_next(notes)
    for time, pitch, velocity in notes:
        if (index := down.pop(pitch, None)) is not None:
            tones[index] = tones[index]._replace(end=time)
        if velocity:
            down[pitch] = len(tones)
            tones.append(Tone(time, time + UNENDED_NOTE_S, pitch))
    return tones


def _ended_by_the_next(notes: Sequence[PlayedNote]) -> list[Tone]:
    """A pitch tracker in a patch sends only the starts of notes."""
    chords = list(_struck_together([Tone(time, time + UNENDED_NOTE_S, pitch) for time, pitch, _ in notes]))
    ends = [*(chord[0].start for chord in chords[1:]), None]
    return [tone._replace(end=end or tone.end) for chord, end in zip(chords, ends, strict=False) for tone in chord]


def with_ornaments(tones: Sequence[Tone]) -> list[Tone]:
    """Each trill, tremolo or glissando becomes one tone, also where the other hand plays on beneath it."""
    rest = sorted(tones)
    ornaments = []
    for pattern, continues in ((GLISSANDO, _climbs), (TRILL, _alternates), (TREMOLO, _alternates)):
        chains, rest = _chains(rest, pattern, continues)
        ornaments += [_glissando(chain) if pattern is GLISSANDO else _trill(chain) for chain in chains]
    return sorted(rest + ornaments)


def chords_of(tones: Sequence[Tone]) -> list[list[Tone]]:
    """Notes struck together, and spread chords too: a melody that leads, a bass before the beat, an arpeggio."""
    groups = list(_struck_together(tones))
    chords: list[list[Tone]] = []
    first = 0
    while first < len(groups):
        last = max(
            last for last in range(first, min(len(groups), first + _MOST_SPREAD)) if _spread(groups, first, last)
        )
        chords.append([tone for group in groups[first : last + 1] for tone in group])
        first = last + 1
    return chords


def _spread(groups: Sequence[list[Tone]], first: int, last: int) -> bool:
    """Whether these groups are held together, and come much closer to each other than to those around."""
    if first == last:
        return True
    starts = [group[0].start for group in groups[first : last + 1]]
    widest = max(after - before for before, after in pairwise(starts))
    before = starts[0] - groups[first - 1][0].start if first else inf
    after = groups[last + 1][0].start - starts[-1] if last + 1 < len(groups) else inf
    return widest <= min(SPREAD_GAP_S, min(before, after) / SPREAD_CONTRAST) and all(
        tone.end > starts[-1] + SPREAD_HELD_S for group in groups[first:last] for tone in group
    )


def _struck_together(tones: Sequence[Tone]) -> Iterator[list[Tone]]:
    chord: list[Tone] = []
    for tone in tones:
        if chord and (
            tone.start - chord[-1].start > CHORD_GAP_S
            or tone.start - chord[0].start > CHORD_SPAN_S
            or any(tone.pitch == other.pitch and tone.start > other.start for other in chord)
        ):
            yield chord
            chord = []
        chord.append(tone)
    if chord:
        yield chord


def _same(pitch: float, other: float) -> bool:
    return abs(pitch - other) < SAME_PITCH_SEMITONES


def _alternates(chain: list[Tone], tone: Tone) -> bool:
    return tone.start - chain[-1].start > 2 * _SHORTEST_GAP_S and _same(tone.pitch, chain[-2].pitch)


def _climbs(chain: list[Tone], tone: Tone) -> bool:
    return (tone.pitch > chain[-1].pitch) == (chain[-1].pitch > chain[-2].pitch)


def _chains(tones: list[Tone], pattern: Pattern, continues: _Continues) -> tuple[list[list[Tone]], list[Tone]]:
    """The chains that fit a pattern, and the tones left over."""
    used: set[int] = set()

    def neighbours(index: int) -> Iterator[int]:
        for later in range(index + 1, len(tones)):
            if tones[later].start - tones[index].start > pattern.longest_gap_s:
                return
            step = abs(tones[later].pitch - tones[index].pitch)
            if later not in used and tones[later].kind == "note" and step >= SAME_PITCH_SEMITONES:
                yield from [later] if step <= pattern.widest_semitones else []

    def grown(chain: list[int]) -> list[int]:
        while True:
            last = [tones[index] for index in chain[-2:]]
            following = next((index for index in neighbours(chain[-1]) if continues(last, tones[index])), None)
            if following is None:
                return chain
            chain.append(following)

    chains = []
    for first, tone in enumerate(tones):
        if first not in used and tone.kind == "note":
            chain = max((grown([first, second]) for second in neighbours(first)), key=len, default=[])
            gaps = [tones[after].start - tones[before].start for before, after in pairwise(chain)]
            if len(chain) >= pattern.fewest_notes and _SHORTEST_GAP_S <= median(gaps) <= pattern.usual_gap_s:
                used.update(chain)
                chains.append([tones[index] for index in chain])
    return chains, [tone for index, tone in enumerate(tones) if index not in used]


def _glissando(chain: list[Tone]) -> Tone:
    return Tone(chain[0].start, chain[-1].end, chain[0].pitch, "glissando", chain[-1].pitch)


def _trill(chain: list[Tone]) -> Tone:
    first, second = (median(tone.pitch for tone in chain[side::2]) for side in (0, 1))
    return Tone(chain[0].start, chain[-1].end, first, "trill", second)
