"""One take or performance file, studied."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from scorefollowd.config.piece import Piece
from scorefollowd.rehearsal.hindsight.align import align_performance
from scorefollowd.rehearsal.hindsight.passage import Passage, Visit
from scorefollowd.rehearsal.performance import open_performance
from scorefollowd.rehearsal.played import Stage, watched
from scorefollowd.rehearsal.replay import replay
from scorefollowd.rehearsal.report.cues import Verdict, judge_cues
from scorefollowd.rehearsal.report.live import Live, gather
from scorefollowd.rehearsal.take import Take, is_take


@dataclass(frozen=True)
class Run:
    name: str
    source: str
    """A sentence on where the follower's path comes from."""
    audio: bool
    seconds: float
    live: Live
    passages: list[Passage]
    verdicts: list[Verdict]

    @cached_property
    def visits(self) -> list[Visit]:
        return sorted((visit for passage in self.passages for visit in passage), key=lambda visit: visit.time)


def study(piece: Piece, path: Path, name: str, stage: Stage) -> Run:
    performance = open_performance(path)
    live, source = _live(piece, path, stage)
    passages = align_performance(piece, performance, stage, [(each.time, each.event) for each in live.positions])
    verdicts = judge_cues(piece, passages, live.firings, audio=performance.audio)
    return Run(name, source, performance.audio, performance.seconds, live, passages, verdicts)


def _live(piece: Piece, path: Path, stage: Stage) -> tuple[Live, str]:
    """What was really sent, if the piece is as it was; otherwise what would be sent now."""
    commands, source = [], "Played through the follower for this report."
    if is_take(path):
        take = Take(path)
        header = take.header
        commands = [command._replace(time=command.time - header.origin) for command in take.commands()]
        source = f"Recorded on {header.recorded[:10]} at {header.recorded[11:16]}"
        source += ", from a restart after a crash." if header.resumed else "."
        if header.fingerprint == piece.fingerprint:
            outputs = (output._replace(time=output.time - header.origin) for output in take.outputs())
            return gather(piece, outputs, commands), f"{source} This is what happened live."
        source += " The piece has changed since," if header.piece == piece.name else f" It was of {header.piece},"
        source += " so this shows what would happen now."
    performance = open_performance(path)
    performance = replace(performance, inputs=watched(performance, stage("following")))
    return gather(piece, replay(piece, performance), commands), source
