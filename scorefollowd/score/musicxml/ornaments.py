"""The signs on a note, and the lines that join it to others."""

from collections.abc import Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

from scorefollowd.score.musicxml.pitch import ACCIDENTALS, HARMONICS, Spelling, Staves
from scorefollowd.score.musicxml.tree import words
from scorefollowd.score.musicxml.written import WrittenNote
from scorefollowd.score.notation import Ornament

_UP, _DOWN = 1, -1
_TURNS = ("turn", "delayed-turn", "vertical-turn", "haydn")
_INVERTED_TURNS = ("inverted-turn", "delayed-inverted-turn", "inverted-vertical-turn")
_ORNAMENTS: dict[str, tuple[Ornament, tuple[int, ...]]] = {
    "trill-mark": ("trill", (_UP,)),
    "shake": ("trill", (_UP,)),
    "mordent": ("mordent", (_DOWN,)),
    "inverted-mordent": ("mordent", (_UP,)),
    **dict.fromkeys(_TURNS, ("turn", (_UP, _DOWN))),
    **dict.fromkeys(_INVERTED_TURNS, ("turn", (_DOWN, _UP))),
}


def decorate(head: WrittenNote, note: Element, spelling: Spelling, staves: Staves, staff: str) -> None:
    head.touched = note.findtext("notehead", "").strip() == "diamond"
    signs = [sign for notations in note.findall("notations") for sign in notations.iter()]
    for sign in signs:
        tag, kind = sign.tag, sign.get("type", "")
        if tag == "tied":
            head.tie_starts |= kind in ("start", "continue")
            head.tie_stops |= kind in ("stop", "continue")
        elif tag == "fermata":
            head.fermata = True
        elif tag == "touching-pitch":
            head.touched = True
        elif tag in _ORNAMENTS or (tag == "wavy-line" and kind == "start" and not head.auxiliary):
            head.ornament, steps = _ORNAMENTS.get(tag, _ORNAMENTS["trill-mark"])
            alters = _accidental_marks(signs, steps)
            head.auxiliary = tuple(head.pitch + staves.neighbour(spelling, staff, s, alters.get(s)) for s in steps)
        elif tag == "tremolo" and kind not in ("start", "stop"):
            head.ornament = head.ornament or "tremolo"
        elif tag == "arpeggiate":
            head.ornament = head.ornament or "arpeggio"
        if tag in ("tremolo", "wavy-line", "glissando", "slide") and kind in ("start", "stop"):
            head.spans.append(("glissando" if tag == "slide" else tag, sign.get("number", "1"), kind))


def _accidental_marks(signs: list[Element], steps: tuple[int, ...]) -> dict[int, float]:
    """The alteration of each neighbour that has a mark. On a turn, the mark below the sign is the lower one's."""
    alters: dict[int, float] = {}
    for sign in signs:
        if sign.tag == "accidental-mark" and words(sign) in ACCIDENTALS:
            lower = sign.get("placement") == "below" or _UP in alters
            alters[steps[0] if len(steps) == 1 else _DOWN if lower else _UP] = ACCIDENTALS[words(sign)]
    return alters


def join_ornaments(notes: list[WrittenNote]) -> list[WrittenNote]:
    """The notes as played. They are given in the order of the file."""
    voices: dict[str, list[list[WrittenNote]]] = {}
    for _, heads in groupby(notes, key=lambda note: note.attack):
        chord = _as_harmonic(list(heads))
        voices.setdefault(chord[0].voice, []).append(chord)
    played: list[WrittenNote] = []
    for chords in voices.values():
        _aim_glissandi(chords)
        _extend_trills(chords)
        for chord in _joined_tremolos(chords):
            _share_tremolo(chord)
            played += chord
    return played


def _as_harmonic(chord: list[WrittenNote]) -> list[WrittenNote]:
    """A stopped note under a touched one sounds neither. A third note above them is the sound, written out."""
    if len(chord) not in (2, 3):
        return chord
    stopped, touched, *written_out = sorted(chord, key=lambda note: note.pitch)
    interval = HARMONICS.get(round(touched.pitch - stopped.pitch))
    if stopped.touched or not touched.touched or interval is None:
        return chord
    if written_out and written_out[0].pitch != stopped.pitch + interval:
        return chord
    stopped.pitch += interval
    stopped.auxiliary = tuple(pitch + interval for pitch in stopped.auxiliary)
    return [stopped]


def _has(chord: list[WrittenNote], line: str, kind: str) -> bool:
    return any(span[0] == line and span[2] == kind for note in chord for span in note.spans)


def _aim_glissandi(chords: list[list[WrittenNote]]) -> None:
    sliding: dict[str, list[WrittenNote]] = {}
    for chord in chords:
        ends = [(note, span) for note in chord for span in note.spans if span[0] == "glissando"]
        for note, (_, number, kind) in sorted(ends, key=lambda end: end[1][2] == "start"):
            if kind == "start":
                note.ornament, note.auxiliary = "glissando", ()
                sliding.setdefault(number, []).append(note)
            elif sliding.get(number):
                sliding[number].pop(0).auxiliary = (note.pitch,)


def _extend_trills(chords: list[list[WrittenNote]]) -> None:
    """Notes between the ends of a wavy line are trilled too, by a semitone or a tone."""
    under_line: list[WrittenNote] | None = None
    for chord in chords:
        starts, stops = _has(chord, "wavy-line", "start"), _has(chord, "wavy-line", "stop")
        if stops and under_line is not None:
            for note in under_line:
                note.ornament, note.auxiliary = "trill", (note.pitch + 1, note.pitch + 2)
        if starts or stops:
            under_line = None if stops else []
        elif under_line is not None:
            top = max(chord, key=lambda note: note.pitch)
            under_line += [] if top.grace or top.ornament else [top]


def _joined_tremolos(chords: list[list[WrittenNote]]) -> Iterator[list[WrittenNote]]:
    """The two chords of an alternating tremolo are one event."""
    index = 0
    while index < len(chords):
        chord, other = chords[index], chords[index + 1] if index + 1 < len(chords) else []
        index += 1
        if _has(chord, "tremolo", "start") and _has(other, "tremolo", "stop"):
            index += 1
            for note in chord:
                note.ornament, note.auxiliary = "tremolo", tuple(head.pitch for head in other)
                note.length += other[0].length
        yield chord


def _share_tremolo(chord: list[WrittenNote]) -> None:
    """Its strokes are on the stem, but the file gives them to one note."""
    if len(chord) > 1 and any(note.ornament == "tremolo" for note in chord):
        for note in chord:
            note.ornament = note.ornament or "tremolo"
