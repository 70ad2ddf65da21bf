"""Notes from one instrument at a microphone, as a pitch-to-MIDI converter would give them."""

from collections import deque
from math import log10
from statistics import median
from typing import NamedTuple

from scorefollowd.hearing.attacks import AttackDetector, Rise
from scorefollowd.hearing.level import DEFAULT_RANGE_DB
from scorefollowd.hearing.pitch import PitchTracker
from scorefollowd.hearing.signal import HOP_S, Samples

STEADY_HOPS = 4
STEADY_SEMITONES = 0.5
"""A note begins when the pitch has stayed within this for `STEADY_HOPS`."""
OCTAVE_HOPS = 8
"""A change by an octave is often the tracker's own slip, so it must last longer."""
NEW_NOTE_SEMITONES = 0.7
"""Nearer than this to the note's centre is vibrato."""
CENTRE_HOPS = 30
GAP_HOPS = 6
"""So long without a pitch ends the note."""
SHORTEST_REPEAT_S = 0.1
"""An attack this soon after a note began is part of its beginning."""
REPEAT_RISES = (Rise(3, 0.05), Rise(5, 0.1))
"""What repeats a note. Steeper than a singer's onset, since vibrato in a live room makes the power beat."""
WINDOW_LAG_S = 0.02


class TrackedNote(NamedTuple):
    time: float
    """When the note began or ended, which is a little before it is known."""
    pitch: float
    velocity: int
    """0 ends the note."""


class NoteTracker:
    def __init__(self, lowest: float, highest: float, tuning: float = 440.0) -> None:
        self._pitch = PitchTracker(lowest, highest, tuning)
        self._attacks = AttackDetector(REPEAT_RISES)
        self._recent: deque[float] = deque(maxlen=OCTAVE_HOPS)
        self._held: deque[float] = deque(maxlen=CENTRE_HOPS)
        self._note: TrackedNote | None = None
        self._attacked = False
        self._gap = 0

    def overhear(self, hop: Samples) -> None:
        self._pitch.overhear(hop)
        self._recent.clear()
        self._end(0.0)

    def feed(self, hop: Samples, time: float) -> list[TrackedNote]:
        reading = self._pitch.feed(hop)
        attack = self._attacks.feed(reading.power, reading.sounding)
        if attack and self._note and time - self._note.time > SHORTEST_REPEAT_S + STEADY_HOPS * HOP_S:
            self._attacked = True
            self._recent.clear()
        if reading.pitch is None:
            self._recent.clear()
            self._gap += 1
            return self._end(time - GAP_HOPS * HOP_S) if self._gap == GAP_HOPS else []
        self._gap = 0
        self._recent.append(reading.pitch)
        step = abs(reading.pitch - median(self._held)) if self._note else float("inf")
        if step < NEW_NOTE_SEMITONES and not self._attacked:
            self._held.append(reading.pitch)
            return []
        return self._begin(OCTAVE_HOPS if abs(step - 12) < NEW_NOTE_SEMITONES else STEADY_HOPS, time)

    def _begin(self, hops: int, time: float) -> list[TrackedNote]:
        steady = list(self._recent)[-hops:]
        if len(steady) < hops or max(steady) - min(steady) > STEADY_SEMITONES:
            return []
        if self._note and not self._attacked and abs(median(steady) - median(self._held)) < NEW_NOTE_SEMITONES:
            return []
        onset = max(time - hops * HOP_S - WINDOW_LAG_S, self._note.time + HOP_S if self._note else 0.0)
        ended = self._end(onset)
        level = self._pitch.level
        loudness = 1 + 10 * log10(level.power / level.peak) / DEFAULT_RANGE_DB
        self._note = TrackedNote(onset, median(steady), max(1, round(100 * loudness)))
        self._held.extend(steady)
        return [*ended, self._note]

    def _end(self, time: float) -> list[TrackedNote]:
        note, self._note, self._attacked = self._note, None, False
        self._held.clear()
        return [TrackedNote(time, note.pitch, 0)] if note else []
