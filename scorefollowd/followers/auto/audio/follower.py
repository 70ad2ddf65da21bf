"""`auto` for a microphone: when a belief about the place becomes a report."""

from collections.abc import Sequence
from math import exp, log

from scorefollowd.config.piece import Piece
from scorefollowd.followers.auto.audio.decoder import SURE_SHARE, Belief, Decoder
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import STYLES, adjusted
from scorefollowd.followers.auto.audio.templates import build_templates
from scorefollowd.followers.auto.settings import AutoSettings
from scorefollowd.followers.protocol import Follower, Move, Report, Settings
from scorefollowd.hearing.ear import Ear
from scorefollowd.hearing.signal import Samples
from scorefollowd.hearing.spectrum import FRAME_S
from scorefollowd.score.model import Score

NEAR_STEPS = 8
"""A move of up to this many steps is the player going on."""
WAVER_STEPS = 4
"""Back by no more than this, the follower waits for the player to catch up."""
FAR_STEPS = 24
ONWARD_SHARE, RETURN_SHARE, FIRST_SHARE = 0.5, 0.6, 0.8
"""How likely the passage must be: to go on in it, to come back to it, and to begin it. A leap needs `SURE_SHARE`."""
LEAP_RUN, WARY_RUN = 1.8, 2.8
"""How many more steps must fit after the first, in a leap in linear form and after a free section."""
LOST_SHARE, LOST_AFTER_S = 0.5, 1.5
REPORT_FRAMES = 5
GAP_S = 0.2
"""Audio that is missing for this long may hide notes."""


class AudioFollower(Follower):
    """A small network hears which pitches begin and sound. A beam of hypotheses, each with its own tempo, weighs that
    against the score, while a coarser search looks for the player elsewhere. Choose it for any sound."""

    settings_model = AutoSettings

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        style = STYLES[piece.instrument.family]
        self._ear = Ear(piece.tuning, retunes=piece.instrument.family != "voice")
        self._steps = score.table(Steps, style.again_odds)
        templates = score.table(build_templates, self._steps, tuple(piece.spectra.items()))
        self._decoder = Decoder(self._steps, templates, piece, style)
        self._last: Report | None = None
        self._time: float | None = None
        self.configure(settings)
        self._begin([0], wary=False)

    def configure(self, settings: Settings) -> None:
        assert isinstance(settings, AutoSettings)
        self._decoder.restyle(adjusted(STYLES[self.piece.instrument.family], settings), leaps=settings.leaps)

    def expect(self, event: int, time: float, tempo: float | None = None) -> None:
        self._await([event], tempo, wary=False)

    def expect_any(self, events: Sequence[int], time: float, tempo: float) -> None:
        self._await(events, tempo, wary=True)

    def resume(self, event: int, onset: float, time: float, tempo: float) -> None:
        sounding = next((index for index in range(event, -1, -1) if index in self._steps.of_event), None)
        if sounding is None:
            return self.expect(event, time, tempo)
        step = self._steps.of_event[sounding]
        onset -= self.score.seconds_between(sounding, event, tempo)
        self._begin([], wary=False)
        self._decoder.take_over(step, max(0.0, time - onset), log(self._written_tempo(step) / tempo))
        self._firm, self._last = step, Report(sounding, onset, tempo, 0.0)
        return None

    def overhear(self, hop: Samples, time: float) -> None:
        self._ear.overhear(hop)

    def hear_audio(self, hop: Samples, time: float) -> Sequence[Report]:
        if self._last and self._time is not None and time - self._time > GAP_S:
            self._ear.overhear(hop)
            self.resume(self._last.event, self._last.onset, time, self._last.tempo)
        self._time = time
        heard = self._ear.hear(hop)
        belief = self._decoder.hear(heard) if heard else None
        # In silence the last report stands.
        return self._reports(belief, time) if belief and not self._decoder.silent_frames else ()

    def _await(self, events: Sequence[int], tempo: float | None, *, wary: bool) -> None:
        found = [self.score.next_sounding(event) for event in events]
        steps = [len(self._steps) - 1 if event is None else self._steps.of_event[event] for event in found]
        self._begin(steps, wary=wary)
        self._decoder.await_any(steps, log(self._written_tempo(steps[0]) / tempo) if tempo else 0.0, wary=wary)

    def _begin(self, awaited: Sequence[int], *, wary: bool) -> None:
        self._awaited, self._wary = awaited, wary
        self._firm = self._sure = awaited[0] - 1 if awaited else -1
        self._last = self._time = None
        self._doubt_s = 0.0
        self._unreported = 0

    def _reports(self, belief: Belief, time: float) -> list[Report]:
        self._doubt_s = 0.0 if belief.share > SURE_SHARE else self._doubt_s + FRAME_S * (belief.share < LOST_SHARE)
        self._unreported += 1
        move = self._move(belief)
        if not move and (not self._last or self._unreported < REPORT_FRAMES):
            return []
        reports = [self._opening(belief, time)] if move and self._wary else []
        if move:
            self._firm, self._awaited, self._wary = belief.step, (), False
            self._decoder.accept(belief.step)
        here = belief.step == self._firm and belief.share > ONWARD_SHARE
        if here and belief.confidence > SURE_SHARE:
            self._sure = belief.step
        report = self._report(belief, time, move or Move.ONWARD, firm=bool(move) or here)
        self._last, self._unreported = report if report.firm else self._last, 0
        return [*reports, report._replace(move=Move.ONWARD) if reports else report]

    def _opening(self, belief: Belief, time: float) -> Report:
        """The first note after a free section, which is only known once a few more have fitted."""
        first = max((step for step in self._awaited if 0 <= belief.step - step <= FAR_STEPS), default=belief.step)
        since_s = float(self._steps.clock[belief.step] - self._steps.clock[first]) * exp(belief.pace)
        move = Move.ONWARD if first == self._awaited[0] else Move.LEAP
        return self._report(belief._replace(step=first, age_s=belief.age_s + since_s), time, move, firm=True)

    def _move(self, belief: Belief) -> Move | None:
        """How the player came to the believed step, if that is new and sure enough for cues."""
        ahead = belief.step - self._firm
        least_run = WARY_RUN if self._wary else LEAP_RUN if belief.leapt and not self.piece.open_form else 0
        if (not ahead and self._last) or belief.run < least_run or not belief.heard:
            return None
        if 0 < ahead <= NEAR_STEPS or (self._last and self._steps.reaches(self._firm, belief.step, NEAR_STEPS)):
            return Move.ONWARD if belief.share > (ONWARD_SHARE if self._last else FIRST_SHARE) else None
        if belief.share <= (SURE_SHARE if belief.leapt or not self._last else RETURN_SHARE) or (
            self._last and 0 < -ahead <= WAVER_STEPS
        ):
            return None
        if ahead <= 0:
            # Only a player who was surely further on has gone back.
            return Move.LEAP if belief.leapt and belief.step <= self._sure and self._last else Move.CORRECTION
        return Move.LEAP if belief.leapt and ahead > FAR_STEPS else Move.ONWARD

    def _report(self, belief: Belief, time: float, move: Move, *, firm: bool) -> Report:
        tempo = self._written_tempo(belief.step) * exp(-belief.pace)
        lost = self._doubt_s > LOST_AFTER_S and self._firm < len(self._steps) - 1
        return Report(
            self._steps.events[belief.step][-1], time - belief.age_s, tempo, belief.confidence, firm, move, lost
        )

    def _written_tempo(self, step: int) -> float:
        return self._steps.groups[step][0].tempo
