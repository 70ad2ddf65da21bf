"""The cheapest path through the whole score for the whole performance (Viterbi), in bounded memory.

Nothing is pruned: every event is a candidate at every step, so no early mistake is final. Costs are in nats.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from scorefollowd.rehearsal.hindsight.passage import Passage, Visit, with_unheard_placed
from scorefollowd.rehearsal.hindsight.ways import MOST_SKIPPED, Floats, Ways

MEMORY_CELLS = 32_000_000
"""Choices kept, a byte each. When they run out, the older half of the path is settled."""
_FEWEST_STEPS_KEPT = 512
_JITTER_S = 0.04
"""Added to intervals before they are compared, since the ratio of two very short ones says little."""
_TIMING_WEIGHT = 1.5
_PAUSE_COST = 6.0
"""The most that being late can cost."""
_TIE_BREAK = 0.002
_STAY, _LEAP, _AWAY = -1, -2, -1


class Paths(NamedTuple):
    """For each state, the best path that is in it now."""

    cost: Floats
    entered: NDArray[np.float64]
    matched: Floats
    """The evidence's own tally since the state was entered."""


class Step(NamedTuple):
    stay: Floats
    enter: Floats
    leave: Floats | float
    away: float
    """The cost of hearing this step as something that is not in the score."""
    stay_matches: Floats | float = 0.0
    enter_matches: Floats | float = 0.0


class Evidence(Protocol):
    times: NDArray[np.float64]
    unheard: Floats
    """The cost of passing each state unheard."""
    leap_cost: float

    def step(self, index: int, paths: Paths) -> Step: ...

    def refine(self, passage: Passage) -> Passage: ...


class Timing(NamedTuple):
    paces: NDArray[np.float64]
    """Played over written duration, at each step."""
    spread: float
    """Of the log of an interval, about that."""


class _Arrival(NamedTuple):
    step: int
    state: int
    way: int


def timing_cost(played: Floats, expected: Floats, spread: float) -> Floats:
    """Heavy-tailed, and capped for a late event: any pause is possible, but not any haste."""
    error = np.log((played + np.float32(_JITTER_S)) / (expected + np.float32(_JITTER_S)))
    cost = np.float32(_TIMING_WEIGHT) * np.log1p(np.square(error / np.float32(spread)))
    capped: Floats = np.minimum(cost, np.float32(_PAUSE_COST) + np.float32(2) * np.maximum(-error, 0))
    return capped


class Search:
    def __init__(self, ways: Ways, evidence: Evidence, timing: Timing, favoured: NDArray[np.intp] | None) -> None:
        """`favoured` has a state for each step that wins ties, as between passages that are note for note alike."""
        self._ways, self._evidence, self._timing, self._favoured = ways, evidence, timing, favoured
        self._way_costs = ways.costs(evidence.unheard)
        self._paths = Paths(
            np.full(ways.count, np.inf, np.float32), np.full(ways.count, -1e6), np.zeros(ways.count, np.float32)
        )
        self._away = 0.0
        self._landing = np.full(ways.count, evidence.leap_cost / 2, np.float32)
        self._landing[0] /= 4
        self._choices: list[NDArray[np.int8]] = []
        self._departures: list[int] = []
        """For each kept step, the state that a path left in order to leap or to be away."""
        self._settled = 0

    def passages(self, advance: Callable[[float], None]) -> list[Passage]:
        kept = max(_FEWEST_STEPS_KEPT, MEMORY_CELLS // self._ways.count)
        steps = len(self._evidence.times)
        arrivals: list[_Arrival] = []
        for index in range(steps):
            self._step(index)
            if len(self._choices) == kept:
                arrivals += self._settle(kept // 2)
            if index % 64 == 0:
                advance(index / steps)
        arrivals += self._settle(len(self._choices))
        return [with_unheard_placed(passage) for passage in self._join(arrivals)]

    def _step(self, index: int) -> None:
        ways, paths, time = self._ways, self._paths, self._evidence.times[index]
        step = self._evidence.step(index, paths)
        elapsed = (time - paths.entered).astype(np.float32)
        expected = ways.seconds * np.float32(self._timing.paces[index])
        leaving = paths.cost + step.leave
        offers = leaving[ways.source] + self._way_costs
        offers += timing_cost(elapsed[ways.source], expected, self._timing.spread)
        arriving = offers.min(axis=0)
        choice = np.zeros(ways.count, np.int8)
        for row in range(1, len(offers)):
            choice[offers[row] == arriving] = row

        best = int(leaving.argmin())
        departure = float(leaving[best]) + self._evidence.leap_cost / 2
        left = best if departure < self._away else _AWAY
        departure = min(departure, self._away)
        leaping = self._landing + np.float32(departure)
        choice[leaping < arriving] = _LEAP
        arriving = np.minimum(arriving, leaping) + step.enter

        staying = paths.cost + step.stay
        stays = staying <= arriving
        choice[stays] = _STAY
        cost = np.minimum(staying, arriving)
        if self._favoured is not None:
            cost[self._favoured[index]] -= _TIE_BREAK
        floor = min(float(cost.min()), departure + step.away)
        self._away = departure + step.away - floor
        self._paths = Paths(
            cost - np.float32(floor),
            np.where(stays, paths.entered, time),
            np.where(stays, paths.matched + step.stay_matches, step.enter_matches).astype(np.float32),
        )
        self._choices.append(choice)
        self._departures.append(left)

    def _settle(self, count: int) -> list[_Arrival]:
        """Traces the best path back, and gives up the oldest `count` steps with what it did in them."""
        cost = self._paths.cost
        state = int(cost.argmin()) if cost.min() <= self._away else _AWAY
        arrivals = []
        for kept in reversed(range(len(self._choices))):
            way = _LEAP if state == _AWAY else int(self._choices[kept][state])
            if way != _STAY:
                if kept < count and state != _AWAY:
                    arrivals.append(_Arrival(self._settled + kept, state, way))
                state = self._departures[kept] if way == _LEAP else int(self._ways.source[way, state])
        del self._choices[:count], self._departures[:count]
        self._settled += count
        return arrivals[::-1]

    def _join(self, arrivals: list[_Arrival]) -> Iterator[Passage]:
        ways = self._ways
        passage: Passage = []
        previous = _AWAY
        for step, state, way in arrivals:
            if way == _LEAP or ways.source[way, state] != previous:
                if passage:
                    yield passage
                passage, written = [], 0.0
            else:
                start = passage[-1].written
                for skipped in range(previous + 1, state) if way <= MOST_SKIPPED else ():
                    written = passage[-1].written + float(ways.seconds_on[skipped - 1])
                    passage.append(Visit(ways.indexes[skipped], 0.0, written, heard=False))
                written = start + float(ways.seconds[way, state])
            passage.append(Visit(ways.indexes[state], float(self._evidence.times[step]), written))
            previous = state
        if passage:
            yield passage
