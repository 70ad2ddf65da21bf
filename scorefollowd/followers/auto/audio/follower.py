"""`auto` for a microphone."""

from collections.abc import Sequence
from math import exp, log

from scorefollowd.config.piece import Piece
from scorefollowd.followers.auto.audio.decoder import Decoder
from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.followers.auto.audio.styles import STYLES
from scorefollowd.followers.protocol import Follower, Move, Report, Settings
from scorefollowd.hearing.ear import Ear
from scorefollowd.hearing.signal import HOP_S, Samples
from scorefollowd.score.model import Score


class AudioFollower(Follower):
    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self._style = style = STYLES[piece.instrument.family]
        sung = piece.instrument.family == "voice"
        self._ear = Ear(piece.tuning, retunes=not sung)
        self._steps = Steps(score, style)
        self._decoder = Decoder(self._steps, style, open_form=piece.open_form, sung=sung)
        self._hops = 0
        self.expect(0, 0.0)

    def expect(self, event: int, time: float, tempo: float | None = None, *, wary: bool = False) -> None:
        step = self._steps.of_event.get(self.score.next_sounding(event) or 0, 0)
        self._decoder.expect(step, log(self._steps.tempo[step] / tempo) if tempo else 0.0)
        self._firm, self._begun, self._sure = step - 1, False, -1

    def resume(self, event: int, onset: float, time: float, tempo: float) -> None:
        self.expect(event + 1, time, tempo)

    def overhear(self, hop: Samples, time: float) -> None:
        self._ear.overhear(hop)

    def hear_audio(self, hop: Samples, time: float) -> Sequence[Report]:
        belief = self._decoder.hear(heard) if (heard := self._ear.hear(hop)) else None
        self._hops += 1
        if belief is None:
            return ()
        step, move, firm = belief.step, Move.ONWARD, False
        if step != self._firm:
            if 0 < step - self._firm <= 8 or (self._begun and self._steps.reaches(self._firm, step, 8)):
                firm = belief.share > (0.5 if self._begun else 0.8)
            elif not 0 < self._firm - step <= 4 and belief.share > self._style.leap_commit:
                firm = True
                if step < self._firm:
                    move = Move.LEAP if belief.leapt > 0.5 and step <= self._sure else Move.CORRECTION
                elif belief.leapt > 0.5 and (step - self._firm > 24):
                    move = Move.LEAP
        if firm:
            self._firm, self._begun = step, True
            self._decoder.settle(step)
        elif not self._begun or self._hops % 5:
            return ()
        if step == self._firm and belief.confidence > 0.9:
            self._sure = step
        tempo = float(self._steps.tempo[step]) * exp(-belief.pace)
        return (Report(self._steps.events[step][-1], time - belief.age * 2 * HOP_S, tempo, belief.confidence, firm, move),)
