"""Aligns a performance twice: once knowing nothing of its tempo, then with the tempo that this found."""

from collections.abc import Sequence
from tempfile import TemporaryFile

import numpy as np

from scorefollowd.config.piece import Piece
from scorefollowd.rehearsal.hindsight.notes import NoteEvidence
from scorefollowd.rehearsal.hindsight.passage import Passage, local_paces
from scorefollowd.rehearsal.hindsight.search import Evidence, Search, Timing
from scorefollowd.rehearsal.hindsight.sound import Hearing, SoundEvidence
from scorefollowd.rehearsal.hindsight.ways import Ways
from scorefollowd.rehearsal.performance import Performance
from scorefollowd.rehearsal.played import Advance, Stage, hops_of, notes_of

UNKNOWN_TEMPO_SPREAD = 0.7
KNOWN_TEMPO_SPREAD = 0.3

LivePath = Sequence[tuple[float, int]]
"""The follower's times and events. It only settles near ties, in the follower's favour."""


def align_performance(piece: Piece, performance: Performance, stage: Stage, live: LivePath = ()) -> list[Passage]:
    ways = Ways(piece.score.transposed(piece.transpose))
    if not performance.audio:
        notes = [note for note in notes_of(performance) if note.velocity]
        return align(ways, NoteEvidence(ways, notes), live, stage("aligning"))
    with TemporaryFile() as spool:
        hearing = Hearing(hops_of(performance, stage("listening")), piece.tuning, spool)
        return align(ways, SoundEvidence(ways, hearing), live, stage("aligning"))


def align(ways: Ways, evidence: Evidence, live: LivePath, advance: Advance) -> list[Passage]:
    times = evidence.times
    favoured = None
    if live:
        states = np.minimum(np.searchsorted(ways.indexes, [event for _, event in live]), ways.count - 1)
        favoured = states[np.maximum(np.searchsorted([time for time, _ in live], times, "right") - 1, 0)]
    timing = Timing(np.ones(len(times)), UNKNOWN_TEMPO_SPREAD)
    rough = Search(ways, evidence, timing, favoured).passages(lambda done: advance(done / 2))
    if not rough:
        return []
    known = [visit.time for passage in rough for visit in passage]
    paces = [pace for passage in rough for pace in local_paces(passage)]
    timing = Timing(np.interp(times, known, paces), KNOWN_TEMPO_SPREAD)
    passages = Search(ways, evidence, timing, favoured).passages(lambda done: advance(0.5 + done / 2))
    return [refined for passage in passages if (refined := evidence.refine(passage))]
