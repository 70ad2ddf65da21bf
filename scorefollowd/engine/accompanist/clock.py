"""Virtual time against real time."""

from typing import NamedTuple

HURRY = 2.5
HOLD_BACK = 0.5
"""Times the soloist's speed, until the accompaniment is with them again."""


class Clock(NamedTuple):
    """Reads `start` at `since`, and makes up `behind` (negative if ahead) on the way to a steady `speed`."""

    since: float
    start: float
    speed: float
    behind: float = 0.0

    def reading(self, time: float) -> float:
        run = (time - self.since) * self.speed
        if self.behind >= 0:
            return self.start + min(run * HURRY, run + self.behind)
        return self.start + max(run * HOLD_BACK, run + self.behind)

    def when(self, reading: float) -> float:
        ahead = max(0.0, reading - self.start)
        if self.behind >= 0:
            return self.since + max(ahead / HURRY, ahead - self.behind) / self.speed
        return self.since + min(ahead / HOLD_BACK, ahead - self.behind) / self.speed
