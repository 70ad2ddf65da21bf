"""Written and sounding pitch: transposition, microtones, harmonics, and the neighbours that ornaments use."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from scorefollowd.score.musicxml.tree import decimal, mistake, number, words
from scorefollowd.score.spelling import HIGHEST_PITCH, STEPS

_LETTERS = "CDEFGAB"
_SHARPS = "FCGDAEB"
ACCIDENTALS = {
    "flat-flat": -2,
    "three-quarters-flat": -1.5,
    "flat": -1,
    "quarter-flat": -0.5,
    "natural": 0,
    "quarter-sharp": 0.5,
    "sharp": 1,
    "three-quarters-sharp": 1.5,
    "double-sharp": 2,
    "sharp-sharp": 2,
}
HARMONICS = {12: 12, 7: 19, 5: 24, 4: 28, 3: 31}
"""Semitones above the stopped note: from where the string is touched, to what sounds."""


class Spelling(NamedTuple):
    degree: int
    """White keys above the C of MIDI note 0."""
    alter: float

    @property
    def pitch(self) -> float:
        return 12 * (self.degree // 7) + STEPS[_LETTERS[self.degree % 7]] + self.alter


def spelling_of(note: Element, pitch: Element, prefix: str = "") -> Spelling:
    step = (pitch.findtext(f"{prefix}step") or "").strip().upper()
    if step not in STEPS:
        raise mistake(f"<{prefix}step> must be a letter from A to G, not {step[:40]!r}", pitch)
    degree = 7 * (int(number(pitch, f"{prefix}octave")) + 1) + _LETTERS.index(step)
    if pitch.find("alter") is not None:
        return Spelling(degree, float(number(pitch, "alter")))
    # Some programs draw an accidental without stating its pitch, and the player plays what is drawn.
    return Spelling(degree, ACCIDENTALS.get(note.findtext("accidental", "").strip(), 0))


class Staves:
    """What is in force on the staves of a part. The staff "" stands for all."""

    def __init__(self) -> None:
        self._keys: dict[str, dict[str, float]] = {"": {}}
        self._shifts: dict[str, tuple[float, ...]] = {"": (0,)}
        self._accidentals: dict[tuple[str, int], float] = {}

    def new_bar(self) -> None:
        self._accidentals.clear()

    def update(self, attributes: Element) -> None:
        for key in attributes.iterfind("key"):
            staff = key.get("number", "")
            self._keys = (self._keys if staff else {}) | {staff: _signature(key)}
        for transpose in attributes.iterfind("transpose"):
            staff = transpose.get("number", "")
            self._shifts = (self._shifts if staff else {}) | {staff: _shifts(transpose)}

    def sounding(self, note: Element, spelling: Spelling, staff: str) -> list[float]:
        """Two pitches where the part is doubled at the octave."""
        self._accidentals[staff, spelling.degree] = spelling.alter
        pitches = [spelling.pitch + shift for shift in self._shifts.get(staff, self._shifts[""])]
        if not all(0 <= pitch <= HIGHEST_PITCH for pitch in pitches):
            raise mistake(f"this note sounds at MIDI pitch {pitches[0]:g}, outside 0 to {HIGHEST_PITCH}", note)
        return [int(pitch) if pitch == int(pitch) else round(pitch, 4) for pitch in pitches]

    def neighbour(self, spelling: Spelling, staff: str, step: int, alter: float | None) -> float:
        """Semitones to the next degree up or down, by its own accidental, those of the bar, or the key."""
        degree = spelling.degree + step
        if alter is None:
            in_key = self._keys.get(staff, self._keys[""]).get(_LETTERS[degree % 7], 0)
            alter = self._accidentals.get((staff, degree), in_key)
        interval = Spelling(degree, alter).pitch - spelling.pitch
        return interval if 0 < interval * step <= 3 else step * (1 if interval * step <= 0 else 2)


def _signature(key: Element) -> dict[str, float]:
    if key.find("fifths") is None:
        pairs = zip(key.iterfind("key-step"), key.iterfind("key-alter"), strict=False)
        return {words(step): float(decimal(alter.text) or 0) for step, alter in pairs}
    fifths = int(number(key, "fifths"))
    return {letter: (fifths + 6 - place) // 7 for place, letter in enumerate(_SHARPS)}


def _shifts(transpose: Element) -> tuple[float, ...]:
    shift = float(number(transpose, "chromatic", 0) + 12 * number(transpose, "octave-change", 0))
    double = transpose.find("double")
    return (shift,) if double is None else (shift, shift + (12 if double.get("above") == "yes" else -12))
