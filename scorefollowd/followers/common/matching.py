"""The frame of a follower that matches played notes to written ones."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar, cast

from scorefollowd.config.instruments import Instrument
from scorefollowd.config.piece import Piece
from scorefollowd.followers.common.entrance import Entrance, Played
from scorefollowd.followers.common.reporter import Reporter
from scorefollowd.followers.common.route import Route
from scorefollowd.followers.protocol import Follower, Report, Settings
from scorefollowd.score.model import Score

if TYPE_CHECKING:
    from scorefollowd.hearing.note_tracker import NoteTracker
    from scorefollowd.hearing.signal import Samples

ENTRANCE_EVENTS = 8
"""A player who fluffs the opening after a free section is found anywhere in this many events."""
RESTART_EVENTS = 64
"""The same after a restart, during which the player went on unheard."""
RESTART_GAP_S = 1.0
HANDOVER_S = 0.06
COMPASS_MARGIN_SEMITONES = 3

OwnSettings = TypeVar("OwnSettings", bound=Settings)


class MatchingFollower(Follower, Generic[OwnSettings]):
    """A subclass says where it awaits a note, and matches one."""

    entrance_tolerance: ClassVar[float] = 0.5
    """Semitones."""

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self.settings = cast(OwnSettings, settings)
        self.route = Route(score)
        self.reporter = Reporter(score)
        self.entrance: Entrance | None = None
        self._resumed_at = float("-inf")

    @abstractmethod
    def place(self, time: float) -> None:
        """Forget what was played. `route` says where the player is, or is awaited."""

    @abstractmethod
    def match(self, pitch: float, time: float) -> list[Report]: ...

    def configure(self, settings: Settings) -> None:
        self.settings = cast(OwnSettings, settings)

    def expect(self, event: int, time: float, tempo: float | None = None) -> None:
        self.reporter.restart(min(event, len(self.score.events) - 1), tempo)
        self.route.forget()
        self.route.expect(event)
        self.entrance = None
        self.place(time)

    def expect_any(self, events: Sequence[int], time: float, tempo: float | None = None) -> None:
        self.expect(events[0], time, tempo)
        self.entrance = self._entrance(events, ENTRANCE_EVENTS)

    def resume(self, event: int, onset: float, time: float, tempo: float) -> None:
        self.reporter.restart(event, tempo)
        self.reporter.reach(event, onset)
        self.route.land(event)
        self._resumed_at = time
        overdue = time - onset - self.score.seconds_between(event, event + 1, tempo)
        self.entrance = self._entrance([event + 1], RESTART_EVENTS) if overdue > RESTART_GAP_S else None
        self.place(onset)

    def hear_note(self, pitch: float, velocity: int, time: float) -> Sequence[Report]:
        if not velocity:
            return ()
        if self.entrance is None:
            return self.match(pitch, time)
        attempt = self.entrance.hear(Played(pitch, time))
        if attempt is None:
            return ()
        self.entrance = None
        self.route.expect(attempt.events[0])
        self.place(attempt.played[0].time)
        return [report for note in attempt.played for report in self.match(*note)]

    def sounded_before_handover(self, onset: float) -> bool:
        """An ear that has just begun to listen takes the note under way for a new one."""
        return onset < self._resumed_at + HANDOVER_S

    def compass(self) -> tuple[float, float]:
        """The pitches worth listening for."""
        return self.score.table(_compass, self.piece.instrument)

    def _entrance(self, openings: Sequence[int], span: int) -> Entrance:
        return Entrance(self.score, openings, span, self.entrance_tolerance)


class TrackingFollower(MatchingFollower[OwnSettings]):
    """Takes its notes from MIDI, or from a microphone through the monophonic tracker."""

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        if piece.input_kind == "audio":
            _ = self._tracker  # Built before the performance rather than on its first hop.

    @cached_property
    def _tracker(self) -> "NoteTracker":
        from scorefollowd.hearing.note_tracker import NoteTracker  # Following MIDI needs no NumPy.

        return NoteTracker(*self.compass(), self.piece.tuning)

    def hear_audio(self, hop: "Samples", time: float) -> Sequence[Report]:
        for note in self._tracker.feed(hop, time):
            if note.velocity and not self.sounded_before_handover(note.time):
                self.reporter.lag_s = time - note.time
                return self.hear_note(note.pitch, note.velocity, time)
        return ()

    def overhear(self, hop: "Samples", time: float) -> None:
        self._tracker.overhear(hop)


def _compass(score: Score, instrument: Instrument) -> tuple[float, float]:
    pitches = [pitch for event in score.events for note in event.notes for pitch in (note.pitch, *note.auxiliary)]
    # Forcing notes lie outside the instrument's range on purpose.
    playable = [pitch for pitch in pitches if instrument.lowest <= pitch <= instrument.highest] or pitches
    return min(playable) - COMPASS_MARGIN_SEMITONES, max(playable) + COMPASS_MARGIN_SEMITONES
