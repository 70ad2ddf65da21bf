"""The probability of each place in the score, and of none, frame by frame."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from math import exp
from typing import NamedTuple

import numpy as np

from scorefollowd.config.piece import Piece
from scorefollowd.followers.auto.audio.beam import KEY, LEAPT, LOOSENESS, ONSET, PACE, RUN, STEP, WEIGHT, Beam
from scorefollowd.followers.auto.audio.chords import Chords
from scorefollowd.followers.auto.audio.contour import Contour
from scorefollowd.followers.auto.audio.entrances import Entrances
from scorefollowd.followers.auto.audio.scout import Scout
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import Style
from scorefollowd.followers.auto.audio.templates import ATTACKS
from scorefollowd.hearing.ear import Heard
from scorefollowd.hearing.network import OFF, PITCHES
from scorefollowd.hearing.spectrum import FRAME_S, Array

STRAY_CHANCE, OPEN_STRAY_CHANCE, STOPPED_STRAY_CHANCE = 2e-6, 3e-5, 5e-4
"""That the player leaves the written path in a frame: in linear form, in open form, and after a stop."""
DOUBT_FACTOR = 100
"""The scout rests until being outside the score is this many times likelier than it is by chance."""
STOP_FRAMES = 15
AUDIBLE_CHANCE = 0.1
WAIT_CHANCE = 0.25
"""How clearly one of its notes must begin for a `wait` mark to be passed."""
PASSAGE_STEPS = 6
"""Hypotheses this near each other are one reading of the music."""
SURE_SHARE = 0.85
BLIND_CHANCE = 0.97
"""How likely a step must be to count as heard with no hint of its attack."""
SEEDS, SEED_LEAD = 48, 1.5
"""After a gap: how many steps the player may have reached, and at up to what multiple of their tempo."""


class Belief(NamedTuple):
    step: int
    """The furthest that the player has probably reached."""
    age_s: float
    pace: float
    confidence: float
    """That the player is within a step, or a moment, of it."""
    share: float
    """That the player is in this passage."""
    heard: bool
    """Whether more than the tempo says so. A held note must not set off the next one's cue."""
    leapt: bool
    run: float


class Decoder:
    def __init__(self, steps: Steps, templates: Array, piece: Piece, style: Style) -> None:
        self._steps, self._style = steps, style
        self._stray_chance = OPEN_STRAY_CHANCE if piece.open_form else STRAY_CHANCE
        self._templates = templates
        self._beam = Beam(steps, style)
        self._evidence = Contour(steps, style) if piece.instrument.family == "voice" else Chords(self._templates, style)
        self._scout = Scout(steps, self._templates[:, ATTACKS], open_form=piece.open_form)
        self._entrances = Entrances(steps, self._scout, style, open_form=piece.open_form)
        waits = set(steps.waits)
        self._wait_after = {step: ways[0] for step, ways in enumerate(steps.onward) if ways and ways[0] in waits}
        self._beam.open[list(self._wait_after)] = 0
        self._frame = self.silent_frames = 0
        self._outside, self._was_following = 1.0, False
        self._attacks: Array = np.zeros(PITCHES, np.float32)

    def restyle(self, style: Style, *, leaps: bool) -> None:
        self._style, self._entrances.leaps = style, leaps
        self._evidence.restyle(style)

    def await_any(self, steps: Sequence[int], pace: float, *, wary: bool = False) -> None:
        self._beam.clear()
        self._scout.forget()
        self._outside, self._entrances.pace = 1.0, pace
        self._entrances.await_any(steps, wary=wary)

    def take_over(self, step: int, age_s: float, pace: float) -> None:
        """The player began this step so long ago, and may have stayed there or gone on."""
        self.await_any([step], pace)
        self._entrances.rejoin_after(step)
        clock, written_s = self._steps.clock - self._steps.clock[step], age_s * exp(-pace)
        passed = np.arange(step + 1, min(self._entrances.next_wait, int(clock.searchsorted(written_s * SEED_LEAD))))
        passed = passed[np.abs(clock[passed] - written_s).argsort()[:SEEDS]]
        seeds = self._entrances.blank([(step, 0.5), *((other, 0.5 / len(passed)) for other in passed.tolist())])
        ages_s = np.clip((written_s - clock[passed]) * exp(pace), FRAME_S, self._steps.seconds[passed])
        seeds[ONSET], seeds[RUN] = self._frame - np.append(age_s, ages_s) // FRAME_S, PASSAGE_STEPS
        self._beam.advance(self._frame, seeds)
        self._outside = self._stray_chance

    def accept(self, step: int) -> None:
        """The follower has committed to this step."""
        self._entrances.await_after(step)
        table = self._beam.table
        if table[LEAPT] @ table[WEIGHT] > 0.5:
            table[LEAPT] = 0

    def hear(self, heard: Heard) -> Belief | None:
        self._frame += 1
        self.silent_frames = 0 if heard.stages[OFF].min() < 1 - AUDIBLE_CHANCE else self.silent_frames + 1
        self._entrances.hear_silence(self.silent_frames)
        stray = self._stray_chance + STOPPED_STRAY_CHANCE * (self.silent_frames > STOP_FRAMES)
        self._outside += (1 - self._outside) * stray
        beam = self._beam
        beam.advance(
            self._frame, self._entrances.hypotheses(self._frame, self._outside), sounding=not self.silent_frames
        )
        fits, attacks = self._evidence.weigh(heard, beam, self._frame, self._entrances.key)
        self._scout.hear(attacks, self._entrances.place, needed=self._outside > DOUBT_FACTOR * self._stray_chance)
        self._attacks = attacks
        if self._steps.waits:
            self._guard_waits()
        if self._entrances.expectant and not self.silent_frames:
            self._entrances.welcome(beam.table, self._frame, self._clarity(self._entrances.place))
        elif self.silent_frames > STOP_FRAMES and self._was_following:
            self._entrances.expect_return()
        weights = beam.table[WEIGHT]
        weights *= np.exp(fits)
        total = float(weights.sum()) + self._outside
        weights /= total
        self._outside /= total
        return self._belief() if len(weights) else None

    def _guard_waits(self) -> None:
        """No hypothesis enters a step that is marked `wait`, by any way, unless its attack is heard."""
        beam, table = self._beam, self._beam.table
        for step in beam.groups.steps.tolist():
            if step in self._wait_after:
                beam.open[step] = self._clarity(self._wait_after[step]) > WAIT_CHANCE
            if self._steps.groups[step][0].wait and self._clarity(step) <= WAIT_CHANCE:
                table[WEIGHT, (table[STEP] == step) & (table[ONSET] == self._frame)] = 0

    def _clarity(self, step: int) -> float:
        """The chance that one of this step's notes began in the last frame."""
        return float(self._attacks.max(where=self._templates[step, ATTACKS] > 0, initial=0))

    def _belief(self) -> Belief:
        table, groups = self._beam.table, self._beam.groups
        masses: list[float] = np.add.reduceat(table[WEIGHT], groups.starts).tolist()
        steps: list[int] = groups.steps.tolist()
        centre = steps[masses.index(max(masses))]
        passage = range(bisect_left(steps, centre - PASSAGE_STEPS), bisect_right(steps, centre + PASSAGE_STEPS))
        share = sum(masses[passage.start : passage.stop])
        group = self._reached(steps, masses, passage, self._style.commit * share)
        step = steps[group]
        members = self._beam.members(group)
        own = members[:, members[WEIGHT].argmax()].tolist()
        first, last = self._steps.same_place[step]
        if not self.silent_frames:
            self._was_following = share > 0.5
        if share > SURE_SHARE:
            self._entrances.pace, self._entrances.key = own[PACE], own[KEY]
            self._entrances.looseness = own[LOOSENESS]
        age_s = (self._frame - own[ONSET]) * FRAME_S
        confidence = min(1.0, sum(masses[bisect_left(steps, first) : bisect_right(steps, last)]))
        heard = sum(masses[group : passage.stop]) >= BLIND_CHANCE * share or self._clarity(step) >= self._style.hint
        return Belief(step, age_s, own[PACE], confidence, share, heard, own[LEAPT] > 0.5, own[RUN])

    def _reached(self, steps: Sequence[int], masses: Sequence[float], passage: range, enough: float) -> int:
        """The last group with enough mass at or beyond it.

        An attack takes a frame or two to be heard, so those about to leave the step before count too, unless that
        step may be held at will.
        """
        passed = 0.0
        for group in reversed(passage[1:]):
            passed += masses[group]
            before = steps[group - 1]
            if passed >= enough:
                return group
            foreseeable = before + 1 == steps[group] and self._beam.open[before] and not self._steps.fermata[before]
            if foreseeable and passed + masses[group - 1] >= enough:
                soon = self._beam.about_to_leave(group - 1, self._frame, self._style.lead_frames)
                return group if passed + soon >= enough else group - 1
        return passage.start
