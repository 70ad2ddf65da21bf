"""From played notes to compound events, with a whole trill or glissando as one."""

from typing import NamedTuple

from scorefollowd.followers.matcher.settings import MatcherSettings
from scorefollowd.followers.matcher.vectors import ORNAMENT, ORNAMENTS, is_ornament, vector
from scorefollowd.score.model import Score

NEAR_END_SHARE = 0.3
"""The note after an ornament ends it if it comes within this share of the ornament's length of its time."""
SPREAD_SHARE = 0.5
"""A chord's own notes join it until this share of the time to the next event has gone."""
SLOW_CHORD_FACTOR = 3
"""The notes of the very chord that is awaited may be this many times `chord_time` apart."""
_ANY_PITCH = ORNAMENT - 1


class Compound(NamedTuple):
    played: int
    new: bool
    """False when a note has joined the event before."""


class _Ornament(NamedTuple):
    pitches: int
    following: int
    alone: bool
    """No other event begins while it lasts."""
    long_note_s: float
    near_end: float
    end: float


class Preprocessor:
    def __init__(self, score: Score) -> None:
        self._score = score
        self._played = 0
        self._last_note = float("-inf")
        self._chord: set[int] = set()
        """The keys that the matched event still lacks."""
        self._chord_vector = self._next_vector = 0
        self._chord_until = float("-inf")
        self._struck: set[int] = set()
        self._next: list[int] = []
        self._speed = 1.0
        self._ornament: _Ornament | None = None
        self._last_ornament_note = 0.0

    def inform(self, event: int | None, onset: float, following: list[int], speed: float) -> None:
        """The matcher's news: what has just matched, and what may come next."""
        self._next, self._speed = following, speed
        self._next_vector = vector(pitch for index in following for pitch in self._score.events[index].pitches)
        if event is not None:
            pitches = self._score.events[event].pitches
            self._chord = {round(pitch) for pitch in pitches} - self._struck
            self._chord_vector = vector(pitches)
            self._chord_until = onset + SPREAD_SHARE * self._seconds(event, self._score.events[event].length)

    def hear(self, pitch: float, time: float, settings: MatcherSettings) -> Compound | None:
        """None for a note that an ornament swallows."""
        key, bit = round(pitch), vector([pitch])
        if self._swallows(bit, time):
            return None
        joins = self._joins(key, bit, time, settings)
        self._last_note = time
        self._chord.discard(key)
        if not joins:
            self._played = self._chord_vector = 0
            self._chord, self._struck = set(), set()
        self._struck.add(key)
        self._played |= bit
        if not self._chord_vector:
            self._played |= self._begin_ornament(bit, time, settings)
        return Compound(self._played, not joins)

    def _joins(self, key: int, bit: int, time: float, settings: MatcherSettings) -> bool:
        close = time - self._last_note <= settings.chord_time
        if key in self._chord:
            return close or time <= self._chord_until
        if not self._chord_vector and not close:
            completes = bool(self._played and not bit & self._played and not (bit | self._played) & ~self._next_vector)
            return completes and time - self._last_note <= SLOW_CHORD_FACTOR * settings.chord_time
        moves_on = bool(self._chord_vector and bit & self._next_vector)
        return close and not moves_on and key not in self._struck

    def _swallows(self, bit: int, time: float) -> bool:
        ornament = self._ornament
        if ornament is None:
            return False
        after_long_note = time - self._last_ornament_note > ornament.long_note_s
        goes_on = time >= ornament.near_end and bit & ornament.following
        if after_long_note or goes_on or time >= ornament.end:
            self._ornament = None
            return False
        if ornament.alone or bit & ornament.pitches:
            self._last_ornament_note = time
            return True
        return False

    def _begin_ornament(self, bit: int, time: float, settings: MatcherSettings) -> int:
        index = next((index for index in self._next if is_ornament(self._score.events[index])), None)
        if index is None:
            return 0
        event = self._score.events[index]
        notes = [note for note in event.notes if note.ornament in ORNAMENTS]
        pitches = vector(pitch for note in notes for pitch in (note.pitch, *note.auxiliary))
        slides = any(note.ornament == "glissando" for note in notes)
        if not slides and not bit & (pitches | vector(event.pitches)):
            return 0
        quarters = max(note.length for note in notes)
        after = self._score.next_sounding(max(index + 1, self._score.first_at(event.quarter + quarters)))
        following = 0 if after is None else vector(self._score.events[after].pitches)
        seconds = self._seconds(index, quarters)
        self._ornament = _Ornament(
            _ANY_PITCH if slides else pitches,
            following if slides else following & ~pitches,
            self._score.next_sounding(index + 1) == after,
            self._seconds(index, settings.long_note),
            time + seconds * (1 - NEAR_END_SHARE),
            float("inf") if event.fermata else time + seconds,
        )
        self._last_ornament_note, self._next = time, []
        return ORNAMENT

    def _seconds(self, index: int, quarters: float) -> float:
        return self._score.seconds_into(self._score.events[index], quarters) / self._speed
