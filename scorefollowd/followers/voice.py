"""The `voice` follower, after Puckette, "Score following using the sung voice" (1995).

Whole sung notes, known a third of a second late, keep the place: each is matched where its value, less the cost of
the notes skipped, beats staying put. The raw pitch then fires the next note as soon as it is reached. Choose it for
a singer with wide vibrato and free rhythm.
"""

from collections.abc import Iterator, Sequence

from pydantic import Field, field_validator

from scorefollowd.config.piece import Piece
from scorefollowd.followers.common.matching import MatchingFollower
from scorefollowd.followers.common.route import Path
from scorefollowd.followers.protocol import Report, Settings
from scorefollowd.hearing.attacks import RISES, AttackDetector, Rise
from scorefollowd.hearing.level import DEFAULT_RANGE_DB
from scorefollowd.hearing.pitch import PitchTracker, Reading
from scorefollowd.hearing.signal import Samples
from scorefollowd.hearing.sung_notes import SungNoteDetector
from scorefollowd.score.model import Score

LOOKAHEAD_EVENTS = 8
LONGEST_RISE_S = 2.0
MOST_UNMATCHED = 6.0
EASILY_MISSED_SHARE = 2 / 3
"""Of the skip penalty, for a note too short to be ongoing, and again for one too close to the last to end it."""
EXTRA_PENALTY_GROWTH = 0.75
"""Each note left unmatched lately adds this share to the penalty for leaving the next one."""


class VoiceSettings(Settings):
    steady_time: float = Field(0.3, ge=0.02, le=2)
    excursion: float = Field(4.0, gt=0, le=24)
    rises: tuple[Rise, ...] = Field(RISES, min_length=1, max_length=8)
    off_level: float = Field(DEFAULT_RANGE_DB, ge=6, le=90)
    tolerance: float = Field(1.0, gt=0, le=12)
    skip_penalty: float = Field(1.25, ge=0, le=100)
    extra_penalty: float = Field(1.0, ge=0, le=100)
    rest_time: float = Field(0.3, ge=0.02, le=10)
    rest_skip_penalty: float = Field(0.0, ge=0, le=100)
    rest_extra_penalty: float = Field(0.0, ge=0, le=100)
    trigger_cents: float = Field(40.0, ge=0, le=600)

    @field_validator("rises")
    @classmethod
    def _rises_rise(cls, rises: tuple[Rise, ...]) -> tuple[Rise, ...]:
        if not all(rise.factor > 1 and 0 < rise.seconds <= LONGEST_RISE_S for rise in rises):
            raise ValueError(f"each rise is [a factor above 1, seconds up to {LONGEST_RISE_S:g}]")
        return rises


class VoiceFollower(MatchingFollower[VoiceSettings]):
    settings_model = VoiceSettings
    entrance_tolerance = 1.0

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self._pitch = PitchTracker(*self.compass(), piece.tuning)
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        super().configure(settings)
        self._pitch.level.range_db = self.settings.off_level
        self._listen_afresh()

    def resume(self, event: int, onset: float, time: float, tempo: float) -> None:
        super().resume(event, onset, time, tempo)
        self._listen_afresh()

    def _listen_afresh(self) -> None:
        self._attacks = AttackDetector(self.settings.rises)
        self._notes = SungNoteDetector(self.settings.steady_time, self.settings.excursion)

    def place(self, time: float) -> None:
        self._resting = False
        self._unmatched = 0.0
        self._attacked = False
        """An onset has come, and no pitch yet: a breath or a consonant so far."""
        self._silent_since: float | None = None
        self._arm()

    def overhear(self, hop: Samples, time: float) -> None:
        self._pitch.overhear(hop)

    def hear_audio(self, hop: Samples, time: float) -> Sequence[Report]:
        return self.hear_reading(self._pitch.feed(hop), time)

    def hear_reading(self, reading: Reading, time: float) -> list[Report]:
        attack = self._attacks.feed(reading.power, reading.sounding)
        note = self._notes.feed(reading, attack, time)
        self._attacked |= attack and not self.sounded_before_handover(time)
        reports: list[Report] = []
        if note and not self.sounded_before_handover(note.onset):
            reports += self.hear_note(note.pitch, 1, note.onset)
        if self.entrance is None:
            self._hear_rest(reading, time)
            reports += self._trigger(reading.pitch, time) if reading.pitch is not None else []
        if reading.pitch is not None:
            self._attacked = False
        return reports

    def match(self, pitch: float, time: float) -> list[Report]:
        """The slow matcher."""
        best = max(self._candidates(pitch), key=lambda candidate: candidate[0], default=None)
        excused = self._is_excused(pitch)
        penalty = 0.0 if excused else self.settings.extra_penalty * (1 + EXTRA_PENALTY_GROWTH * self._unmatched)
        if best is None or best[0] <= -penalty:
            if not excused:
                self._unmatched = min(MOST_UNMATCHED, self._unmatched + 1)
                self.reporter.judge(0)
            return self.reporter.stay()
        worth, events = best
        self.reporter.judge(min(1.0, max(0.0, 0.5 + worth)))
        self.route.travel(events)
        self._unmatched /= 2
        self._resting = False
        self._arm()
        return [self.reporter.reach(events[-1], max(time, self.reporter.onset))]

    def _candidates(self, pitch: float) -> Iterator[tuple[float, list[int]]]:
        for path in self._paths():
            cost, before = 0.0, self.route.event
            for count, (event, _) in enumerate(path, 1):
                if self._rest_after(before) and not (count == 1 and self._resting):
                    cost += self.settings.rest_skip_penalty
                error = min(abs(pitch - written) for written in self._pitches(event))
                value = 1 - error / self.settings.tolerance
                if value > 0 or not self.score.events[event].wait:
                    yield value - cost, [step.event for step in path[:count]]
                cost, before = cost + self._skip_penalty(event), event

    def _paths(self) -> Iterator[Path]:
        return self.route.paths(lambda path: len(path) >= LOOKAHEAD_EVENTS)

    def _skip_penalty(self, index: int) -> float:
        event = self.score.events[index]
        if event.ignore or event.grace:
            return 0.0
        short = self.score.seconds_of(event) < self.settings.steady_time
        before = self._pitches(index - 1) if index else ()
        close = any(abs(pitch - event.pitches[-1]) <= self.settings.excursion / 2 for pitch in before)
        return self.settings.skip_penalty * event.weight * EASILY_MISSED_SHARE ** (short + close)

    def _is_excused(self, pitch: float) -> bool:
        """Leaving a note unmatched is free if it is the present one over again, or part of a written ornament."""
        if self.route.event is None:
            return False
        notes = self.score.events[self.route.event].notes
        return any(note.ornament or abs(note.pitch - pitch) < self.settings.tolerance / 2 for note in notes)

    def _hear_rest(self, reading: Reading, time: float) -> None:
        if reading.pitch is not None:
            self._silent_since = time
        elif self._silent_since is not None and time - self._silent_since >= self.settings.rest_time:
            self._silent_since = None
            self._match_rest()

    def _match_rest(self) -> None:
        if self._resting or self._rest_after(self.route.event):
            self._resting = True
            return
        for path in self._paths():
            cost = 0.0
            for count, (event, _) in enumerate(path, 1):
                cost += self._skip_penalty(event)
                if cost >= self.settings.rest_extra_penalty or self.score.events[event].wait:
                    break
                if self._rest_after(event):
                    self.route.travel(step.event for step in path[:count])
                    self._resting = True
                    self._arm()
                    return

    def _arm(self) -> None:
        self._awaited = [edge.target for edge in self.route.ways(self.route.event)]

    def _trigger(self, pitch: float, time: float) -> list[Report]:
        """The fast matcher, which reports the next note and leaves the slow one where it is."""
        for event in self._awaited:
            if self._begins(event, pitch):
                self._awaited = []
                return [self.reporter.reach(event, time)]
        return []

    def _begins(self, event: int, pitch: float) -> bool:
        if self.route.event is not None and self._pitches(event) == self._pitches(self.route.event):
            return self._attacked
        reach = self.settings.trigger_cents / 100
        return any(abs(pitch - written) <= reach for written in self._pitches(event))

    def _pitches(self, event: int) -> tuple[float, ...]:
        return self.score.events[event].pitches

    def _rest_after(self, event: int | None) -> bool:
        return event is not None and event + 1 < len(self.score.events) and not self.score.events[event + 1].notes
