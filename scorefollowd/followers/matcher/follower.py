"""The `matcher` follower, after Dannenberg and Mukaino, "New techniques for enhanced quality of computer
accompaniment" (1988).

Chords, trills and glissandi become single events, which dynamic programming aligns with a window of the score, in
any octave. Rival matchers wait at repeats and where the accompaniment has got to. Choose it for keyboard music with
an accompaniment, where the player may voice chords freely.
"""

from bisect import bisect_left, bisect_right
from collections import deque
from typing import NamedTuple

from scorefollowd.config.piece import Piece
from scorefollowd.followers.common.matching import TrackingFollower
from scorefollowd.followers.matcher.preprocessor import Compound, Preprocessor
from scorefollowd.followers.matcher.search import SEARCH_EVENTS, search
from scorefollowd.followers.matcher.settings import MatcherSettings
from scorefollowd.followers.matcher.vectors import Vectors
from scorefollowd.followers.matcher.window import Matcher
from scorefollowd.followers.protocol import Move, Report, Settings
from scorefollowd.score.model import Score

MOST_BRANCHES = 8
BRANCH_LEAD = 3.0
"""Matches by which a branch must fall behind to be dropped."""
SECOND_MATCHER_SLACK_EVENTS = 1
SEARCH_BELOW_CONFIDENCE = 0.5


class _Branch(NamedTuple):
    matcher: Matcher
    source: int
    """The event from which it left."""


class _Delayed(NamedTuple):
    event: int
    onset: float
    due: float


class MatcherFollower(TrackingFollower[MatcherSettings]):
    settings_model = MatcherSettings

    _main: Matcher
    _second: Matcher | None
    _branches: list[_Branch]

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self._vectors = score.table(Vectors, self.settings.unplayed)
        self.place(0.0)

    def place(self, time: float) -> None:
        self._preprocessor = Preprocessor(self.score)
        self._recent: deque[int] = deque(maxlen=SEARCH_EVENTS)
        self._delayed: _Delayed | None = None
        self._move = Move.ONWARD
        self._onset = self._matched_at = time
        self._matched = self._in_order = True
        event, awaited = self.route.event, self.route.ways(None)
        if event is None:
            self._restart(self._row(awaited[0].target if awaited else len(self.score.events)) - 1)
        else:
            self._restart(self._row(event + 1) - 1)
        self._look_ahead()

    @property
    def deadline(self) -> float | None:
        return self._delayed.due if self._delayed else None

    def wake(self, time: float) -> list[Report]:
        if self._delayed is None or time < self._delayed.due:
            return []
        # The report keeps its true onset, from which the engine runs on at the tempo: that compensates for the delay.
        return self._report(self._delayed.event, self._delayed.onset)

    def match(self, pitch: float, time: float) -> list[Report]:
        overdue = self.wake(time)
        compound = self._preprocessor.hear(pitch, time, self.settings)
        if compound is None:
            return overdue or self.reporter.stay()
        self._admit(compound, time)
        return overdue + (self._follow(compound.played, time) or self.reporter.stay())

    def _admit(self, compound: Compound, time: float) -> None:
        if not compound.new and self._recent:
            self._recent[-1] = compound.played
            return
        if not self._in_order:
            self.reporter.judge(0)
        self._recent.append(compound.played)
        self._onset, self._delayed, self._matched, self._in_order = time, None, False, False
        self._post_second_matcher(time)
        for matcher in self._matchers():
            matcher.begin_event()

    def _follow(self, played: int, time: float) -> list[Report]:
        was = {matcher: matcher.row for matcher in self._matchers()}
        matched = [matcher for matcher in was if matcher.hear(played, self._vectors, self.settings)]
        trusted = self._main
        if self._second in matched and len(matched) == 1:
            self._main, self._branches, self._move = matched[0], [], Move.LEAP
        self._choose_branch()
        if self._main not in matched:
            return [] if self._matched else self._search()
        row, before = self._main.row, was[self._main]
        in_order = row > before and not any(self._vectors.weights[before + 1 : row])
        in_order &= self._main is trusted or self._move is Move.ONWARD
        if row < before and self._move is Move.ONWARD:
            self._move = Move.CORRECTION
        event = self._arrive(row)
        if in_order:
            self._in_order = True
            self.reporter.judge(1)
            return self._report(event, self._onset)
        self._delayed = _Delayed(event, self._onset, time + self.settings.delay)
        return self._search() or self.wake(time)

    def _arrive(self, row: int) -> int:
        event = self.score.sounding[row]
        self._matched, self._matched_at, self._second = True, self._onset, None
        self.route.travel([event])
        self._look_ahead()
        return event

    def _report(self, event: int, onset: float) -> list[Report]:
        move, self._move, self._delayed = self._move, Move.ONWARD, None
        return [self.reporter.reach(event, onset, move)]

    def _look_ahead(self) -> None:
        """Tell the preprocessor what comes next, and post a matcher on each way from here."""
        event = self.route.event
        ways = self.route.ways(event)
        self._preprocessor.inform(event, self._onset, [way.target for way in ways], self.reporter.speed)
        if event is None or not ways:
            return
        if any(way.kind != "on" for way in ways):
            self._main, *others = (Matcher(self._row(way.target) - 1) for way in ways)
            self._branches = [_Branch(matcher, event) for matcher in others]
        elif not self.score.events[ways[0].target].wait:
            # The event before a jump may go unheard.
            rating = self._main.best - self.settings.skip_cost
            jumps = [way for way in self.route.ways(ways[0].target) if way.kind != "on"]
            self._branches += [_Branch(Matcher(self._row(way.target) - 1, rating), event) for way in jumps]
        del self._branches[:-MOST_BRANCHES]

    def _choose_branch(self) -> None:
        def lead(branch: _Branch) -> float:
            return branch.matcher.best - self._main.best

        self._branches = [branch for branch in self._branches if lead(branch) > -BRANCH_LEAD]
        best = max(self._branches, key=lead, default=None)
        if best and lead(best) > 0:
            self._branches.remove(best)
            self._branches.append(best._replace(matcher=self._main))
            if self.reporter.event != best.source:
                self._move = Move.LEAP
            self._main = best.matcher

    def _post_second_matcher(self, time: float) -> None:
        """Where the accompaniment would be by now, if that is outside the window."""
        if self.route.event is None:
            return
        virtual = self.score.seconds[self.route.event] + (time - self._matched_at) * self.reporter.speed
        row = self._row_at(virtual)
        window = self._main.window(self.settings.window, len(self.score.sounding))
        if row is None or row < window.stop or float("inf") in self._vectors.weights[self._main.row + 1 : row]:
            self._second = None
        else:
            self._second = Matcher(row - 1, slack=SECOND_MATCHER_SLACK_EVENTS)

    def _row_at(self, seconds: float) -> int | None:
        timeline, sounding = self.score.seconds, self.score.sounding
        if seconds > timeline[-1]:
            return None
        after = bisect_right(sounding, seconds, key=timeline.__getitem__)
        rows = range(max(0, after - 1), min(after + 1, len(sounding)))
        return min(rows, key=lambda row: abs(timeline[sounding[row]] - seconds))

    def _search(self) -> list[Report]:
        lost = self.reporter.confidence < SEARCH_BELOW_CONFIDENCE
        if not (self.settings.search and lost and len(self._recent) == SEARCH_EVENTS):
            return []
        here = self._main.row
        row = search(self._recent, self._vectors, max(0, here))
        if row is None or row == here:
            return []
        if not self.piece.open_form and float("inf") in self._vectors.weights[here + 1 : row]:
            return []
        nearby = abs(row - here) <= self.settings.window
        self._move = Move.LEAP if not nearby else Move.ONWARD if row > here else Move.CORRECTION
        self._restart(row)
        self._in_order = True
        self.reporter.confidence = SEARCH_BELOW_CONFIDENCE
        return self._report(self._arrive(row), self._onset)

    def _restart(self, row: int) -> None:
        self._main = Matcher(row)
        self._second = None
        self._branches = []

    def _matchers(self) -> list[Matcher]:
        return [self._main, *(branch.matcher for branch in self._branches), *filter(None, [self._second])]

    def _row(self, event: int) -> int:
        return bisect_left(self.score.sounding, event)
