"""The `skiplist` follower, after Puckette and Lippe, "Score following in practice" (1992).

A played note matches a recently skipped note, or else one a little way from the current note. Nothing depends on
tempo, so a passage that works slowly in rehearsal works at speed. Choose it when that matters more than recovery.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import Field

from scorefollowd.followers.common.matching import TrackingFollower
from scorefollowd.followers.common.route import Path
from scorefollowd.followers.protocol import Report, Settings

_ROUNDING_S = 1e-6
SKIPPING_AGREEMENT = 0.5
"""What a match past other events does for the confidence."""


class SkipListSettings(Settings):
    skip_number: int = Field(2, ge=0, le=32)
    skip_time: float = Field(0.2, ge=0, le=5)
    octave_errors: bool = False
    tolerance: float = Field(0.5, gt=0, le=6)
    subset: Literal["all", "top", "bottom"] = "all"


class Written(NamedTuple):
    pitch: float
    event: int
    seconds: float
    """Written time along the way that the player has taken."""


class SkipListFollower(TrackingFollower[SkipListSettings]):
    settings_model = SkipListSettings

    skipped: list[Written]
    _unreached: list[Written]
    """The notes of the player's event from the current note on."""
    _seconds: float

    def place(self, time: float) -> None:
        event = self.route.event
        self._seconds = 0.0
        self._unreached = []
        chord = [] if event is None else self._notes(event, 0.0)
        self.skipped = chord if len(chord) > 1 else []

    def match(self, pitch: float, time: float) -> list[Report]:
        windows = list(self._windows())
        self._drop_stale(windows)
        late = next((note for note in self.skipped if self._agrees(note, pitch)), None)
        if late:
            self.skipped.remove(late)
            self.reporter.judge(1)
            return self.reporter.stay()
        found = [
            (index, order)
            for order, (_, notes) in enumerate(windows)
            for index, note in enumerate(notes)
            if self._agrees(note, pitch)
        ]
        if not found:
            self.reporter.judge(0)
            return self.reporter.stay()
        index, order = min(found)
        return [self._advance(*windows[order], index, time)]

    def _windows(self) -> Iterator[tuple[Path, list[Written]]]:
        """For each way ahead, the notes that may match, from the current note on."""
        paths = list(self.route.paths(lambda path: self._reach(self._along(path)) is not None))
        for path in paths or [()]:
            notes = self._along(path)
            yield path, notes[: self._reach(notes)]

    def _along(self, path: Path) -> list[Written]:
        return self._unreached + [n for step in path for n in self._notes(step.event, self._seconds + step.seconds)]

    def _reach(self, notes: list[Written]) -> int | None:
        """How many of these may match; None if they all may."""
        counted = self.settings.skip_number
        if len(notes) <= counted:
            return None
        limit = notes[counted].seconds + self.settings.skip_time + _ROUNDING_S
        return next((index for index in range(counted, len(notes)) if notes[index].seconds > limit), None)

    def _drop_stale(self, windows: list[tuple[Path, list[Written]]]) -> None:
        current = next((notes[0].seconds for _, notes in windows if notes), self._seconds)
        oldest = current - self.settings.skip_time - _ROUNDING_S
        # The chord under way stays open however long it is held, or a chord rolled downwards could not be collected.
        self.skipped = [note for note in self.skipped if note.seconds >= min(oldest, self._seconds)]

    def _advance(self, path: Path, notes: list[Written], index: int, time: float) -> Report:
        note = notes[index]
        passed = {skipped.event for skipped in notes[:index]} - {note.event, self.route.event}
        self.reporter.judge(SKIPPING_AGREEMENT if passed else 1)
        self.skipped += notes[:index]
        in_same_event = index < len(self._unreached)
        self._unreached = [later for later in self._along(path)[index + 1 :] if later[1:] == note[1:]]
        if not in_same_event:
            events = [step.event for step in path]
            self.route.travel(events[: events.index(note.event) + 1])
        self._seconds = note.seconds
        return self.reporter.reach(note.event, time)

    def _notes(self, index: int, seconds: float) -> list[Written]:
        event = self.score.events[index]
        pitches = () if event.ignore else event.pitches
        subset = {"all": pitches, "top": pitches[-1:], "bottom": pitches[:1]}[self.settings.subset]
        return [Written(pitch, index, seconds) for pitch in subset]

    def _agrees(self, note: Written, pitch: float) -> bool:
        error = abs(note.pitch - pitch)
        return (min(error, abs(error - 12)) if self.settings.octave_errors else error) < self.settings.tolerance
