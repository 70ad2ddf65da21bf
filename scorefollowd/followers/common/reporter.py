"""Tempo and confidence for the methods that define neither. They are reported, and decide no match."""

from collections import deque
from statistics import median_low

from scorefollowd.followers.protocol import Move, Report
from scorefollowd.score.model import Score

TEMPO_INTERVALS = 10
SHORTEST_INTERVAL_S = 0.2
"""Shorter intervals are added up before they count."""
TEMPO_OUTLIER_RATIO = 1.8
CONFIDENCE_STEP = 0.2
"""The share of the confidence that the latest note decides."""
FIRST_CONFIDENCE = 0.8
LOST_BELOW = 0.3


class Reporter:
    def __init__(self, score: Score) -> None:
        self._score = score
        self._seconds = score.seconds
        self.lag_s = 0.0
        """How long after its onset a note arrives."""
        self._intervals: deque[tuple[float, float]] = deque(maxlen=TEMPO_INTERVALS)
        self.restart(0, None)

    def restart(self, event: int, tempo: float | None) -> None:
        self.speed = tempo / self._score.events[event].tempo if tempo else 1.0
        """Written seconds a second."""
        self.confidence = FIRST_CONFIDENCE
        self.event: int | None = None
        self.onset = 0.0
        self._mark: tuple[int, float] | None = None
        self._intervals.clear()
        self._intervals.append((SHORTEST_INTERVAL_S * self.speed, SHORTEST_INTERVAL_S))

    @property
    def lost(self) -> bool:
        return self.confidence < LOST_BELOW

    def judge(self, agreement: float) -> None:
        """1 for the note that was expected, 0 for one that fits nowhere."""
        self.confidence += CONFIDENCE_STEP * (agreement - self.confidence)

    def reach(self, event: int, onset: float, move: Move = Move.ONWARD) -> Report:
        if event != self.event or move is not Move.ONWARD:
            self._time(event, onset, move)
            self.event, self.onset = event, onset
        return self._report(event, move, firm=True)

    def stay(self) -> list[Report]:
        return [] if self.event is None else [self._report(self.event, Move.ONWARD, firm=False)]

    def _report(self, event: int, move: Move, *, firm: bool) -> Report:
        tempo = self.speed * self._score.events[event].tempo
        return Report(event, self.onset - self.lag_s, tempo, self.confidence, firm, move, self.lost)

    def _time(self, event: int, onset: float, move: Move) -> None:
        if self._mark and move is Move.ONWARD and event > self._mark[0]:
            written, real = self._seconds[event] - self._seconds[self._mark[0]], onset - self._mark[1]
            if min(written, real) < SHORTEST_INTERVAL_S:
                return
            self._intervals.append((written, real))
            self.speed = self._usual_speed()
        self._mark = (event, onset)

    def _usual_speed(self) -> float:
        middle = median_low(written / real for written, real in self._intervals)
        usual = [
            (written, real)
            for written, real in self._intervals
            if 1 / TEMPO_OUTLIER_RATIO < written / real / middle < TEMPO_OUTLIER_RATIO
        ]
        return sum(written for written, _ in usual) / sum(real for _, real in usual)
