"""The actions of fired cues, each sent at its time."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Literal, NamedTuple

from scorefollowd.config.piece import Cue, Ramp, Send
from scorefollowd.engine.messages import Message
from scorefollowd.engine.outbox import Outbox
from scorefollowd.score.notation import Argument, Delay

RAMP_STEP_S = 0.02
MOST_PENDING = 10_000
_INSTANT_S = 1e-6

Target = tuple[str, str | None]
"""An address and a destination."""


class Pending(NamedTuple):
    """An action under way, as a snapshot holds it."""

    cue: int
    action: int
    unit: Literal["quarters", "seconds", "ramp"]
    left: float
    """Of its delay, or the fraction of its ramp."""


class _Waiting(NamedTuple):
    due: float
    order: int
    cue: int
    action: int


class _Ramping(NamedTuple):
    cue: int
    action: int
    ramp: Ramp
    left: float
    time: float


class Actions:
    """Delays in beats wait on a clock that counts quarters at the live tempo, and then for any seconds."""

    def __init__(self, cues: Sequence[Cue], out: Outbox, tempo: float) -> None:
        self.muted = False
        self.changes = 0
        self._cues = cues
        self._out = out
        self._tempo = tempo
        self._since = self._quarters_then = 0.0
        self._order = count()
        self._on_quarters: list[_Waiting] = []
        self._on_seconds: list[_Waiting] = []
        self._ramps: dict[Target, _Ramping] = {}

    def set_tempo(self, tempo: float) -> None:
        self._quarters_then = self._quarters() if self._on_quarters else 0.0
        self._since, self._tempo = self._out.now, tempo

    def run(self, cue: int) -> None:
        actions = self._cues[cue].actions
        if len(self._on_quarters) + len(self._on_seconds) > MOST_PENDING:
            self._out.error(
                f'too many actions are waiting, so the delayed ones of "{self._cues[cue].name}" are dropped'
            )
            delayed = False
        else:
            delayed = True
        for index, action in enumerate(actions):
            if action.after.quarters <= 0 and action.after.seconds <= 0:
                self._begin(cue, index)
            elif delayed and action.after.quarters > 0:
                self._wait(Pending(cue, index, "quarters", action.after.quarters))
            elif delayed:
                self._wait(Pending(cue, index, "seconds", action.after.seconds))

    def cancel(self) -> None:
        self._on_quarters.clear()
        self._on_seconds.clear()
        self._ramps.clear()
        self.set_tempo(self._tempo)

    @property
    def deadline(self) -> float:
        due = min(self._quarters_due(), self._on_seconds[0].due if self._on_seconds else inf)
        return min(due, *map(self._step_due, self._ramps.values())) if self._ramps else due

    def wake(self) -> None:
        """Do the one thing that is due first."""
        due = self.deadline
        if self._on_seconds and self._on_seconds[0].due == due:
            self._begin(*heappop(self._on_seconds)[2:])
        elif self._quarters_due() == due:
            _, _, cue, index = heappop(self._on_quarters)
            if (seconds := self._cues[cue].actions[index].after.seconds) > 0:
                self._wait(Pending(cue, index, "seconds", seconds))
            else:
                self._begin(cue, index)
        else:
            self._step(min(self._ramps.values(), key=self._step_due))

    def resend(self, cues: Iterable[int]) -> None:
        """Send the value that these cues leave each address with. What is still to come is left to come."""
        waiting = {each[2:] for each in (*self._on_quarters, *self._on_seconds)}
        last: dict[Target, tuple[Argument, ...]] = {}
        for cue in cues:
            for index, action in sorted(enumerate(self._cues[cue].actions), key=lambda a: self._seconds(a[1].after)):
                if (cue, index) not in waiting:
                    last.pop((action.address, action.to), None)
                    last[action.address, action.to] = (
                        action.args if isinstance(action, Send) else (float(action.target),)
                    )
        for target, args in last.items():
            if target not in self._ramps:
                self._out.items.append(Message(self._out.now, target[0], args, target[1]))

    def pending(self) -> list[Pending]:
        now, quarters = self._out.now, self._quarters()
        return [
            *(Pending(cue, index, "quarters", due - quarters) for due, _, cue, index in sorted(self._on_quarters)),
            *(Pending(cue, index, "seconds", due - now) for due, _, cue, index in sorted(self._on_seconds)),
            *(Pending(each.cue, each.action, "ramp", self._left_of(each)) for each in self._ramps.values()),
        ]

    def resume(self, pending: Iterable[Pending]) -> None:
        for each in pending:
            action = self._cues[each.cue].actions[each.action]
            if each.unit != "ramp":
                self._wait(each)
            elif isinstance(action, Ramp):
                self._ramps[action.address, action.to] = _Ramping(*each[:2], action, each.left, self._out.now)

    def _wait(self, pending: Pending) -> None:
        on_quarters = pending.unit == "quarters"
        due = (self._quarters() if on_quarters else self._out.now) + pending.left
        heappush(self._on_quarters if on_quarters else self._on_seconds, _Waiting(due, next(self._order), *pending[:2]))

    def _begin(self, cue: int, index: int) -> None:
        """A new value for an address ends the ramp on it, or the two would fight."""
        action = self._cues[cue].actions[index]
        self._ramps.pop((action.address, action.to), None)
        self.changes += 1
        if isinstance(action, Send):
            self._send(action, action.args)
        else:
            self._step(_Ramping(cue, index, action, 1.0, self._out.now))

    def _step(self, ramping: _Ramping) -> None:
        ramp, left = ramping.ramp, self._left_of(ramping)
        self._send(ramp, (float(ramp.target * (1 - left) + ramp.start * left),))
        if left:
            self._ramps[ramp.address, ramp.to] = ramping._replace(left=left, time=self._out.now)
        else:
            self._ramps.pop((ramp.address, ramp.to), None)
            self.changes += 1

    def _send(self, action: Send | Ramp, args: tuple[Argument, ...]) -> None:
        if not self.muted:
            self._out.items.append(Message(self._out.now, action.address, args, action.to))

    def _left_of(self, ramping: _Ramping) -> float:
        length = self._seconds(ramping.ramp.over)
        seconds_left = ramping.left * length - (self._out.now - ramping.time)
        return seconds_left / length if seconds_left > _INSTANT_S else 0.0

    def _step_due(self, ramping: _Ramping) -> float:
        return ramping.time + min(RAMP_STEP_S, ramping.left * self._seconds(ramping.ramp.over))

    def _seconds(self, delay: Delay) -> float:
        return delay.seconds + delay.quarters * 60 / self._tempo

    def _quarters(self) -> float:
        return self._quarters_then + (self._out.now - self._since) * self._tempo / 60

    def _quarters_due(self) -> float:
        if not self._on_quarters:
            return inf
        return self._since + (self._on_quarters[0].due - self._quarters_then) * 60 / self._tempo
