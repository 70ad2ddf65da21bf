"""The `peaks` follower, after Miura et al., "Score following of orchestral music using acoustic pressure
peak-tracking and linear stretch matching".

It hears no pitch, only the rhythm of the accents. Every so often the last stretch of sound is matched to the accents
in the score at a constant tempo, and in between the position runs on at that tempo. Choose it for a dense, strongly
accented tutti in steady time, as one section of a piece.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import cast

import numpy as np

from scorefollowd.config.piece import Piece
from scorefollowd.followers.peaks.itinerary import Itinerary
from scorefollowd.followers.peaks.presumed import part_weight, written_accents
from scorefollowd.followers.peaks.settings import PeaksSettings
from scorefollowd.followers.peaks.stretch import Fit, Line, Segment, stretch_match
from scorefollowd.followers.protocol import Follower, Report, Settings
from scorefollowd.hearing.presence import Presence
from scorefollowd.hearing.pressure import Pressure
from scorefollowd.hearing.signal import HOP_S, Samples
from scorefollowd.score.model import Score

HISTORY_S = 60.0
SHORTEST_SEGMENT_S = 1.0
FIRST_PEAK_S = 0.1
"""Left out of a segment: the sound's very beginning says nothing of its tempo."""
MEAN_TEMPO_S = 10.0
"""The time constant of the accumulated mean tempo."""
SPEED_LIMITS = (0.25, 4.0)
"""Of the mean tempo, as a multiple of the written one."""
QUIET_S = 0.3
"""After so long without music, no event is passed."""
LONGEST_LEAD_IN_S = 0.5
"""How far a start is dated back, to when the sound began."""
ACCENT_HOPS = 8
ACCENT_RISE = 0.3
"""Nepers within `ACCENT_HOPS`: what ends a fermata or a wait."""
ENTRANCE_S = 5.0
ENTRANCE_CORRELATION = 0.6
"""What the opening of a section must reach to be told from the free music before it."""
SURE_CORRELATION = 0.6
LOST_CORRELATION = 0.08
FIRST_CONFIDENCE = 0.5


class PeaksFollower(Follower):
    settings_model = PeaksSettings

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self._itinerary = score.table(Itinerary)
        self._presence = Presence()
        self._pressure = Pressure(cast(PeaksSettings, settings).cutoff)
        self._heard: deque[float] = deque(maxlen=round(HISTORY_S / HOP_S))
        self._tonal_since: float | None = None
        self._music_at = float("-inf")
        self._next = 0
        """The place in the itinerary of the next event to report."""
        self.configure(settings)
        self.expect(0, 0.0)

    def configure(self, settings: Settings) -> None:
        self._settings = cast(PeaksSettings, settings)
        self._pressure.cutoff_hz = self._settings.cutoff
        weights = tuple(part_weight(part, self._settings.weights) for part in self.piece.notation.parts)
        self._peaks = self.score.table(written_accents, weights).peaks(self._settings.threshold)

    def expect(self, event: int, time: float, tempo: float | None = None) -> None:
        awaited = self.score.next_sounding(event)
        self._next = len(self._itinerary.events) if awaited is None else self._itinerary.visit(awaited, 0)
        self._mean_speed = tempo / self.score.events[awaited].tempo if tempo and awaited is not None else 1.0
        self._line: Line | None = None
        self._wary, self._waiting_since, self._match_at = False, time, time
        self._correlation: float | None = None

    def expect_any(self, events: Sequence[int], time: float, tempo: float) -> None:
        """Rhythm cannot tell one opening from another, so only the likeliest is sought."""
        self.expect(events[0], time, tempo)
        self._wary = True

    def resume(self, event: int, onset: float, time: float, tempo: float) -> None:
        before = self.score.sounding[max(0, bisect_right(self.score.sounding, event) - 1)]
        place = self._itinerary.visit(before, self._next)
        self.expect(before, time, tempo)
        into = self.score.seconds_between(before, event, tempo)
        self._next, self._music_at = place + (event >= before), time
        self._set_off(place, onset - into)

    def overhear(self, hop: Samples, time: float) -> None:
        self._heard.append(self._pressure.feed(hop))
        self._presence.overhear(hop)

    def hear_audio(self, hop: Samples, time: float) -> Sequence[Report]:
        self._listen(hop, time)
        if self._next == len(self._itinerary.events):
            return ()
        if self._line is None:
            self._await_entrance(time)
        elif time >= self._match_at:
            self._match(self._line, time)
        return self._pass_events(self._line, time) if self._line else ()

    def _listen(self, hop: Samples, time: float) -> None:
        self._heard.append(self._pressure.feed(hop))
        self._presence.feed(hop)
        if not self._presence.tonal:
            self._tonal_since = None
        elif self._tonal_since is None:
            self._tonal_since = time
        if self._presence.music:
            self._music_at = time

    def _await_entrance(self, time: float) -> None:
        if self._music_at < time or self._tonal_since is None:
            return
        if self._wary:
            self._seek_opening(time)
        elif self._needs_accent(self._next):
            if self._accented():
                self._set_off(self._next, time - self._pressure.lag_s)
        else:
            began = self._tonal_since if time - self._tonal_since < LONGEST_LEAD_IN_S else time
            self._set_off(self._next, max(began, self._waiting_since) - self._pressure.lag_s)

    def _seek_opening(self, time: float) -> None:
        begin = self._itinerary.seconds[self._next]
        length = min(ENTRANCE_S, self._itinerary.seconds[-1] - begin)
        began = time - self._settings.margin / 2 - length / self._mean_speed
        if time < self._match_at or began < self._waiting_since - self._settings.margin / 2:
            return
        self._match_at = time + self._settings.advance
        segment = Segment(begin, begin + length, began, began + length / self._mean_speed)
        fit = self._fit(segment, time, self._settings.model_copy(update={"inertia": 0.0}))
        if fit and fit.correlation >= ENTRANCE_CORRELATION:
            self._wary, self._mean_speed, self._correlation = False, fit.line.speed, fit.correlation
            self._set_off(self._next, fit.line.time_at(begin))

    def _set_off(self, place: int, onset: float) -> None:
        self._line = Line(self._mean_speed, onset, self._itinerary.seconds[place])
        self._trail = deque([(self._line.score_time, onset)], maxlen=self._heard.maxlen)
        """Score times, and when they were thought to pass."""

    def _match(self, line: Line, time: float) -> None:
        settings = self._settings
        end_time = time - self._pressure.lag_s
        end = line.score_time_at(end_time)
        self._match_at = time + settings.advance / line.speed
        if end > self._trail[-1][0]:
            self._trail.append((end, end_time))
        while len(self._trail) > 1 and self._trail[1][0] < end - settings.segment - settings.margin:
            self._trail.popleft()
        begin = max(end - settings.segment, self._trail[0][0] + FIRST_PEAK_S)
        if end - begin < min(SHORTEST_SEGMENT_S, settings.segment / 2):
            return
        score_times, times = zip(*self._trail, strict=True)
        fit = self._fit(Segment(begin, end, float(np.interp(begin, score_times, times)), end_time), time, settings)
        if fit:
            self._line, self._correlation = fit
            share = min(1.0, settings.advance / MEAN_TEMPO_S)
            mean = self._mean_speed * (fit.line.speed / self._mean_speed) ** share
            self._mean_speed = min(SPEED_LIMITS[1], max(SPEED_LIMITS[0], mean))

    def _fit(self, segment: Segment, time: float, settings: PeaksSettings) -> Fit | None:
        seconds = (time - segment.begin_time) * settings.max_stretch + settings.margin
        pressure = np.fromiter(islice(reversed(self._heard), max(1, round(seconds / HOP_S))), np.float64)[::-1]
        times = time - self._pressure.lag_s - HOP_S * np.arange(len(pressure) - 1, -1, -1.0)
        return stretch_match(self._peaks, segment, times, pressure, self._mean_speed, settings)

    def _pass_events(self, line: Line, time: float) -> list[Report]:
        reports = []
        itinerary = self._itinerary
        while self._next < len(itinerary.events) and line.time_at(itinerary.seconds[self._next]) <= time:
            begun = itinerary.seconds[self._next] == self._trail[0][0]
            if not begun and (time - self._music_at > QUIET_S or self._needs_accent(self._next)):
                self._line, self._waiting_since = None, time
                break
            reports.append(self._report(self._next, line))
            self._next += 1
            if self._next == itinerary.end:
                self._next = len(itinerary.events)
        return reports

    def _needs_accent(self, place: int) -> bool:
        events = self._itinerary.events
        return self.score.events[events[place]].wait or (place > 0 and self.score.events[events[place - 1]].fermata)

    def _accented(self) -> bool:
        return sum(islice(reversed(self._heard), ACCENT_HOPS)) >= ACCENT_RISE

    def _report(self, place: int, line: Line) -> Report:
        event, correlation = self._itinerary.events[place], self._correlation
        confidence = FIRST_CONFIDENCE if correlation is None else min(1.0, max(0.0, correlation / SURE_CORRELATION))
        lost = correlation is not None and correlation < LOST_CORRELATION
        tempo = line.speed * self.score.events[event].tempo
        return Report(event, line.time_at(self._itinerary.seconds[place]), tempo, confidence, lost=lost)
