"""Which pass the player is on, and which cues have fired in it."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scorefollowd.config.piece import Cue
from scorefollowd.engine.routes import Crossing
from scorefollowd.score.model import SAME_PLACE_QUARTERS


class CueIndex:
    """Finds cues by place. Each answer is a cursor: the number of cues that come before."""

    def __init__(self, cues: Sequence[Cue]) -> None:
        self._places = [(cue.event, cue.offset) for cue in cues]
        self._quarters = [cue.quarter for cue in cues]

    def before_event(self, event: int) -> int:
        return bisect_left(self._places, (event, 0.0))

    def after_onset(self, event: int) -> int:
        return bisect_right(self._places, (event, 0.0))

    def before_quarter(self, quarter: float) -> int:
        return bisect_left(self._quarters, quarter - SAME_PLACE_QUARTERS)

    def after_quarter(self, quarter: float) -> int:
        return bisect_right(self._quarters, quarter + SAME_PLACE_QUARTERS)


class Ledger(NamedTuple):
    """Never changed in place, so an old one can be kept and gone back to.

    A repeat re-arms nothing: its cues just have not fired in the new pass. A follower that wavers over a repeat sign
    therefore finds both passes as it left them.
    """

    taken: Mapping[Crossing, int]
    """How often each jump was taken."""
    fired: Mapping[int, int]
    """For each pass, a bit for each cue."""

    def pass_at(self, quarter: float) -> int:
        """Which visit to this place it is: a jump back over it adds one, and a jump forward over it takes one off."""
        number = 1
        quarter += SAME_PLACE_QUARTERS
        for (_, _, jump), times in self.taken.items():
            number += times * ((jump.target <= quarter) - (jump.source <= quarter))
        return max(1, number)

    def armed(self, number: int, cue: Cue) -> bool:
        visit = self.pass_at(cue.quarter)
        return cue.only_pass in (None, visit) and not self.fired.get(visit, 0) >> number & 1

    def firing(self, number: int, cue: Cue) -> "Ledger":
        visit = self.pass_at(cue.quarter)
        return Ledger(self.taken, {**self.fired, visit: self.fired.get(visit, 0) | 1 << number})

    def across(self, crossing: Crossing, cues_between: int) -> "Ledger":
        """`cues_between` has a bit for each cue that the jump goes back over. Their old passes are forgotten."""
        ledger = Ledger({**self.taken, crossing: self.taken.get(crossing, 0) + 1}, self.fired)
        visit = ledger.pass_at(crossing.jump.target)
        fired = {old: bits & ~cues_between if old < visit - 1 else bits for old, bits in self.fired.items()}
        return ledger._replace(fired={old: bits for old, bits in fired.items() if bits})

    def back_at(self, event: int) -> "Ledger":
        """Without the jumps that lie ahead again. Within a repeat, the pass stays."""
        behind = {
            crossing: times
            for crossing, times in self.taken.items()
            if crossing.target <= event or (not crossing.backward and self._repeated_over(crossing, event))
        }
        return self._replace(taken=behind)

    def _repeated_over(self, forward: Crossing, event: int) -> bool:
        """Whether a jump that lies ahead was taken on an earlier pass, and so is history all the same."""
        return any(each.target <= event and each.source >= forward.target for each in self.taken if each.backward)

    def rearmed_from(self, cursor: int, except_for: int = 0) -> "Ledger":
        kept = (1 << cursor) - 1 | except_for
        return self._replace(fired={visit: bits & kept for visit, bits in self.fired.items() if bits & kept})

    def knowing(self, other: "Ledger") -> "Ledger":
        """With all that the other has fired, too."""
        visits = self.fired.keys() | other.fired.keys()
        return self._replace(fired={each: self.fired.get(each, 0) | other.fired.get(each, 0) for each in visits})
