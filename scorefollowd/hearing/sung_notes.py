"""Discrete notes from a singer's pitch and power (Puckette, 1995)."""

from collections import deque
from typing import NamedTuple

from scorefollowd.hearing.level import power_ratio
from scorefollowd.hearing.pitch import Reading
from scorefollowd.hearing.signal import HOP_S

SHORTEST_NOTE_S = 0.08
"""Pitched for less than this, a sound between two onsets is a consonant or a click."""
TAIL_DB = 15.0
"""So much softer than the note before it, a short sound is that note's release."""
TURN_HOPS = 3


class SungNote(NamedTuple):
    pitch: float
    """Not rounded."""
    onset: float
    ongoing: bool
    """Heard while it lasted, as against a posteriori."""


class SungNoteDetector:
    def __init__(self, steady_s: float, excursion: float) -> None:
        self._excursion = excursion
        self._pitches: deque[float] = deque(maxlen=max(1, round(steady_s / HOP_S)))
        self._on: float | None = None
        """The last note's pitch, for as long as the sound agrees with it."""
        self._unreported_onset: float | None = None
        self._loudest = Reading(None, 0.0)
        self._pitched_hops = 0
        self._last_power = 0.0

    def feed(self, reading: Reading, attack: bool, time: float) -> SungNote | None:
        if attack or not reading.sounding:
            note = self._a_posteriori()
            self._on, self._unreported_onset = None, time if attack else None
            self._last_power = self._loudest.power or self._last_power
            self._loudest, self._pitched_hops = Reading(None, 0.0), 0
            self._pitches.clear()
            return note
        if reading.pitch is None:
            self._on = None
            self._pitches.clear()
            return None
        self._pitched_hops += 1
        if reading.power > self._loudest.power:
            self._loudest = reading
        if self._on is not None and abs(reading.pitch - self._on) <= self._excursion / 2:
            return None
        self._on = None
        self._pitches.append(reading.pitch)
        return self._ongoing(time)

    def _ongoing(self, time: float) -> SungNote | None:
        pitches = self._pitches
        if len(pitches) != pitches.maxlen or max(pitches) - min(pitches) > self._excursion:
            return None
        turns = _turning_points(list(pitches)) or pitches
        self._on = (max(turns) + min(turns)) / 2
        self._unreported_onset = None
        onset = time - len(pitches) * HOP_S
        pitches.clear()
        return SungNote(self._on, onset, ongoing=True)

    def _a_posteriori(self) -> SungNote | None:
        pitch, onset = self._loudest.pitch, self._unreported_onset
        if pitch is None or onset is None or self._pitched_hops * HOP_S < SHORTEST_NOTE_S:
            return None
        is_tail = self._loudest.power < self._last_power * power_ratio(-TAIL_DB)
        return None if is_tail else SungNote(pitch, onset, ongoing=False)


def _turning_points(pitches: list[float]) -> list[float]:
    """Vibrato turns at both its extremes. A scoop into the note does not, and is left out."""
    spans = (pitches[first : first + 2 * TURN_HOPS + 1] for first in range(len(pitches) - 2 * TURN_HOPS))
    return [span[TURN_HOPS] for span in spans if span[TURN_HOPS] in (min(span), max(span))]
