"""Where a player who is not being followed may come into the score."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from scorefollowd.followers.auto.audio.beam import (
    KEY,
    LEAPT,
    LOOSENESS,
    ONSET,
    PACE,
    PACE_DOUBT,
    ROWS,
    RUN,
    STEP,
    SUNG,
    SUNG_DOUBT,
    WEIGHT,
    Indexes,
    Table,
)
from scorefollowd.followers.auto.audio.scout import Scout
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import Style

PACE_SPREAD = 0.25
"""Of a tempo that has not been heard yet."""
WARY_ODDS = 1e-5
"""Scales the odds of an awaited step when other music comes first."""
LATE_START_ODDS, LATE_START_STEPS = 0.05, 3
"""For each opening step that goes unheard."""
STRAY_START_ODDS, STRAY_START_ATTACKS = 1e-3, 12
"""Of starting far from the awaited step. In linear form no leap is weighed before so many attacks."""
CLEAR_ENTRY_ODDS = 2.0
"""After silence, that a perfectly clear attack of the awaited note is the player coming in."""
EXPECTANT_FRAMES = 50
"""For how much other sound that still holds, once the piece has begun."""
RESTART_ODDS = 0.1
"""Of starting again from where following began, as one of the scout's proposals."""
BREAK_FRAMES = 50
"""The silence that must come before that. Without it, a stumble before a reprise would set off every cue again."""
RETAKE_STEPS = 8


class Entrances:
    def __init__(self, steps: Steps, scout: Scout, style: Style, *, open_form: bool) -> None:
        self._steps, self._scout, self._style, self._open_form = steps, scout, style, open_form
        self.leaps = True
        self.pace, self.key, self.looseness = 0.0, 0.0, 1.0
        """As last known."""
        self._proposed: Indexes | None = None
        self.await_any([0])

    def await_any(self, steps: Sequence[int], *, wary: bool = False) -> None:
        self._begun, self._wary, self._origin = False, wary, steps[0]
        self._just_started, self._since_break = True, EXPECTANT_FRAMES
        self._expectant_frames = 0 if wary else math.inf
        self._await(steps, self._style.entry_odds * (WARY_ODDS if wary else 1), LATE_START_STEPS)

    def await_after(self, step: int) -> None:
        self._begun, self._wary = True, False
        self._expectant_frames = 0
        self._await(self._steps.onward[step] or [step], self._style.entry_odds, 0)

    def rejoin_after(self, step: int) -> None:
        """The player went unheard for a time, and may be anywhere."""
        self._just_started, self._since_break = False, 0
        self.await_after(step)

    def hypotheses(self, frame: int, outside: float) -> Table:
        """Those that enter in this frame, given the chance that the player is outside the score."""
        if self._scout.steps is not self._proposed:
            self._proposed = self._scout.steps
            self._table = self.blank([*self._awaited, *self._restarts(), *self._leaps()])
            self._table[LEAPT, len(self._awaited) :] = 1
        table = self._table.copy()
        table[WEIGHT] *= outside
        table[ONSET], table[PACE], table[KEY : SUNG + 1] = frame, self.pace, self.key
        return table

    def hear_silence(self, frames: int) -> None:
        """In each frame: for how many there has been no sound."""
        broke_off = self._broke_off
        self._since_break = 0 if frames > BREAK_FRAMES else self._since_break + (not frames)
        if broke_off != self._broke_off:
            self._proposed = None

    @property
    def _broke_off(self) -> bool:
        return self._since_break < EXPECTANT_FRAMES

    def expect_return(self) -> None:
        """The player has stopped, and will most likely go on from there."""
        if self._begun:
            self._expectant_frames = EXPECTANT_FRAMES

    @property
    def expectant(self) -> bool:
        return self._expectant_frames > 0

    def welcome(self, table: Table, frame: int, clarity: float) -> None:
        """Favour the entrants of a frame with sound, by how clearly the awaited step begins in it."""
        self._expectant_frames -= 1
        entering = (table[ONSET] == frame) & (table[STEP] == self.place) & (table[RUN] + table[LEAPT] == 0)
        table[WEIGHT, entering] *= 1 + CLEAR_ENTRY_ODDS * clarity**4 / self._style.entry_odds

    def blank(self, steps_and_odds: Sequence[tuple[int, float]]) -> Table:
        table = np.zeros((ROWS, len(steps_and_odds)))
        table[STEP], table[WEIGHT] = zip(*steps_and_odds, strict=True)
        table[PACE], table[PACE_DOUBT] = self.pace, PACE_SPREAD**2
        table[LOOSENESS] = self.looseness
        table[KEY : SUNG + 1], table[SUNG_DOUBT] = self.key, self._style.interval**2
        return table

    def _await(self, steps: Sequence[int], odds: float, late_steps: int) -> None:
        self.place = steps[0]
        waits = self._steps.waits
        self.next_wait = next(iter(waits[bisect_left(waits, self.place) :]), len(self._steps))
        self._awaited = [
            (step + late, odds * LATE_START_ODDS**late)
            for step in steps
            for late in range(late_steps + 1)
            if not late or (step + late < len(self._steps) and not step <= self.next_wait <= step + late)
        ]
        self._proposed = None

    def _restarts(self) -> list[tuple[int, float]]:
        """From the top, and from the last few steps if the style's pitches are too vague for the scout."""
        if not (self._begun and self.leaps):
            return []
        style, recent = self._style, range(max(0, self.place - RETAKE_STEPS), self.place)
        retakes = [(step, style.retake_odds) for step in recent if style.retake_odds]
        return retakes + [(self._origin, RESTART_ODDS * style.leap_odds)] * self._broke_off

    def _leaps(self) -> list[tuple[int, float]]:
        too_soon = self._wary or (self._just_started and self._scout.attacks_heard <= STRAY_START_ATTACKS)
        if not self.leaps or (too_soon and not self._open_form):
            return []
        waiting = not self._begun and not self._open_form
        leaps = zip(self._scout.steps.tolist(), self._scout.odds.tolist(), strict=True)
        scale = self._style.leap_odds * (WARY_ODDS if self._wary else STRAY_START_ODDS if waiting else 1)
        return [(step, odds * scale) for step, odds in leaps if self._open_form or step < self.next_wait]
