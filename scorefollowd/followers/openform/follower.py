"""The `openform` follower, after Lawter and Moon, "Score following in open form compositions".

Every played note is looked up in the whole score by its pitch and the few notes before it. A rating grows while the
answers run on in a line, and cues fire only while it is high enough. Choose it where the player orders the fragments
and the rating itself drives the electronics.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import Field

from scorefollowd.config.piece import Piece
from scorefollowd.followers.common.matching import TrackingFollower
from scorefollowd.followers.common.route import Path
from scorefollowd.followers.openform.records import CONTEXT, CONTEXT_WINDOWS, MOST_NEIGHBORS, Match, Records
from scorefollowd.followers.protocol import Move, Report, Settings
from scorefollowd.score.model import Score

LINE_EVENTS = 3
"""An index up to this many events on continues the line."""


class OpenFormSettings(Settings):
    neighbors: int = Field(5, ge=1, le=MOST_NEIGHBORS)
    full_run: int = Field(8, ge=1, le=128)
    gate: float = Field(0.4, ge=0, le=1)


@dataclass
class _Run:
    """A linear progression of indices."""

    note: int
    confidences: deque[float]
    """0 to 1, one for each of its latest notes."""

    def rating(self) -> float:
        """Its length, as a share of a full run, times its mean confidence."""
        return sum(self.confidences) / (self.confidences.maxlen or 1)


class OpenFormFollower(TrackingFollower[OpenFormSettings]):
    settings_model = OpenFormSettings

    _run: _Run

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self._records = score.table(Records)
        self.place(0.0)

    def configure(self, settings: Settings) -> None:
        super().configure(settings)
        self._run = self._new_run(self._run.note, self._run.confidences)

    def place(self, time: float) -> None:
        """As if the player had played faultlessly up to here, so that the very first note can fire its cue."""
        if self.route.event is not None:
            note = self._records.notes_of(self.route.event).stop
        else:
            awaited = self.route.ways(None)
            note = self._records.notes_of(awaited[0].target).start if awaited else len(self._records.pitches)
        self._played = tuple(self._records.pitches[max(0, note - CONTEXT) : note])
        self._run = self._new_run(note, [1.0] * self.settings.full_run)
        self._rival: _Run | None = None
        self._strays = 0

    def match(self, pitch: float, time: float) -> list[Report]:
        line = self._line()
        rival_line = self._line_from(self._rival.note) if self._rival else []
        neighbors = self.settings.neighbors
        found = self._records.find(round(pitch), self._played, neighbors, [*line, *rival_line], self._run.note)
        possible = min(neighbors, len(self._played))
        self._played = (*self._played, round(pitch))[-CONTEXT:]
        if found is None:
            self._weaken()
            return self._rated(self.reporter.stay(), 0.0)
        confidence = found.confidence / possible if possible else 1.0
        event = self._records.events[found.note]
        if event in line:
            return self._rated(self._continue(found, confidence, line[event], time), confidence)
        self._weaken()
        if self._rival is None or event not in rival_line:
            self._rival = self._new_run(found.note, ())
        self._rival.note = found.note
        self._rival.confidences.append(confidence)
        return self._rated(self._leap(self._rival, time), confidence)

    def _continue(self, found: Match, confidence: float, events: list[int], time: float) -> list[Report]:
        self._run.note, self._rival, self._strays = found.note, None, 0
        self._run.confidences.append(confidence)
        self.route.travel(events)
        event = self._records.events[found.note]
        if self._run.rating() < self.settings.gate:
            return self._glimpse(event, time)
        return [self.reporter.reach(event, time)]

    def _leap(self, rival: _Run, time: float) -> list[Report]:
        event, left = self._records.events[rival.note], self.route.event
        held = self._awaits_mark() and not self.piece.open_form
        if held or rival.rating() < self.settings.gate or rival.rating() <= self._run.rating():
            return self._glimpse(event, time)
        entry = self._entry(rival.note)
        self._run, self._rival, self._strays = rival, None, 0
        self.route.land(event)
        if left is not None and entry <= left + LINE_EVENTS and left <= event:
            return [self.reporter.reach(event, time)]
        return [self.reporter.reach(entry, time, Move.LEAP), self.reporter.reach(event, time)]

    def _entry(self, note: int) -> int:
        """Where the fragment began, so that the cues on the notes spent in recognising it still fire."""
        records = self._records
        event = records.events[note]
        unplayed = [records.pitches[other] for other in records.notes_of(event)]
        for pitch in reversed(self._played[-min(self._strays + 1, self.settings.neighbors * CONTEXT_WINDOWS) :]):
            if pitch not in unplayed:
                previous = records.notes_of(event).start - 1
                earlier = records.events[max(0, previous)]
                unplayed = [records.pitches[other] for other in records.notes_of(earlier)]
                if previous < 0 or pitch not in unplayed:
                    break
                event = earlier
            unplayed.remove(pitch)
        return event

    def _line(self) -> dict[int, list[int]]:
        """The events that would continue the run, likeliest first, each with the events on the way to it."""
        paths = [[step.event for step in path] for path in self.route.paths(self._spans_line)]
        line: dict[int, list[int]] = {}
        for count in range(1, max(map(len, paths), default=0) + 1):
            for path in paths:
                line.setdefault(path[:count][-1], path[:count])
        event = self.route.event
        if event is None or len(self._records.notes_of(event)) == 1:
            return line
        return {event: []} | line

    def _spans_line(self, path: Path) -> bool:
        wanted = 1 if self.piece.open_form and self._at_break() else LINE_EVENTS
        return sum(not self.score.events[step.event].ignore for step in path) >= wanted

    def _line_from(self, note: int) -> list[int]:
        events = self._records.events
        line = [events[note]] if len(self._records.notes_of(events[note])) > 1 else []
        for _ in range(LINE_EVENTS):
            note = self._records.notes_of(events[note]).stop
            if note == len(events):
                break
            line.append(events[note])
        return line

    def _at_break(self) -> bool:
        """After a rest, a note that is not the next one more likely opens another fragment."""
        event = self.route.event
        return event is not None and self.score.next_sounding(event + 1) != event + 1

    def _awaits_mark(self) -> bool:
        return any(self.score.events[event].wait for event in self._line() if event != self.route.event)

    def _weaken(self) -> None:
        """A stray index shortens the run rather than ending it: one wrong note does not close the gate."""
        self._strays += 1
        if self._run.confidences:
            self._run.confidences.popleft()

    def _glimpse(self, event: int, time: float) -> list[Report]:
        return [Report(event, time, self.reporter.speed * self.score.events[event].tempo, 0.0, firm=False)]

    def _rated(self, reports: list[Report], confidence: float) -> list[Report]:
        rating = max(self._run.rating(), self._rival.rating() if self._rival else 0.0)
        lost = not self._run.confidences and rating < self.settings.gate
        return [report._replace(confidence=confidence, rating=rating, lost=lost) for report in reports]

    def _new_run(self, note: int, confidences: Iterable[float]) -> _Run:
        return _Run(note, deque(confidences, maxlen=self.settings.full_run))
