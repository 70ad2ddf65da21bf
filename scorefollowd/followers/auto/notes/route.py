"""How a hypothesis came to its place: its last leap, and the repeats and jumps taken."""

from typing import NamedTuple

from scorefollowd.followers.auto.notes import costs
from scorefollowd.followers.auto.notes.chart import Turn

TURNS_REMEMBERED = 32


class Origin(NamedTuple):
    event: int
    time: float
    after_break: bool = False
    """The player had stopped just before."""


class Route(NamedTuple):
    origin: Origin
    laps: int = 0
    """How many turns were taken."""
    turns: tuple[Turn, ...] = ()
    """The last of them."""

    def taking(self, turn: Turn) -> "Route":
        return Route(self.origin, self.laps + 1, (*self.turns[-TURNS_REMEMBERED:], turn))

    def cost_of(self, turn: Turn) -> float:
        """Against going straight on: a repeat is taken once, an ending or coda on the way through again."""
        if turn.kind == "jump":
            return 0.0
        if turn.target <= turn.source:
            likely = turn not in self.turns
        else:
            likely = any(last.target <= turn.source <= last.source for last in self.turns[-4:])
        return costs.LIKELY_JUMP if likely else costs.UNLIKELY_JUMP
