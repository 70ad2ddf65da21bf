"""Audio as evidence: what the ear heard, kept on disk, against the pitches that begin and sound in each event."""

from collections.abc import Iterable
from typing import IO

import numpy as np

from scorefollowd.hearing.ear import Ear
from scorefollowd.hearing.network import FRESH, FRESH_HOPS, OFF, PITCHES, YOUNG, YOUNG_HOPS
from scorefollowd.hearing.signal import HOP_S, Samples
from scorefollowd.hearing.spectrum import LOWEST_PITCH
from scorefollowd.rehearsal.hindsight.passage import Passage
from scorefollowd.rehearsal.hindsight.search import Paths, Step
from scorefollowd.rehearsal.hindsight.ways import Floats, Ways

FRAME_HOPS = 2
FRAME_S = FRAME_HOPS * HOP_S
MISMATCH_COST = 1.0
"""For a frame that has nothing in common with the event."""
AWAY_COST = 0.4
"""For a frame, above the cost of the event that suits it best."""
ONSET_WEIGHT = 1.5
USUAL_ONSET = 0.06
"""An onset fainter than this counts against an event's beginning there, and a stronger one for it."""
FAINTEST_ONSET = 0.02
UNHEARD_COST = 6.0
LEAP_COST = 50.0
HELD_SHARE = 0.7
RINGING_SHARE = 0.25
"""How much of an event's sound is the notes held through it, and those just released."""
QUIET = 0.3
"""The size below which a frame says little about the place."""
NOTE_HEARD = 0.25
_FRESH_FRAMES = FRESH_HOPS // FRAME_HOPS
_YOUNG_FRAMES = YOUNG_HOPS // FRAME_HOPS
_CHUNK_FRAMES = 128
_LEVELS = 255
_FRAME_BYTES = 3 * PITCHES


class Hearing:
    """Frames of (fresh, young, sounding) by pitch, spooled to a file so that a long take costs no memory."""

    def __init__(self, hops: Iterable[tuple[float, Samples]], tuning_hz: float, spool: IO[bytes]) -> None:
        self._spool = spool
        ear = Ear(tuning_hz)
        times = []
        total = np.zeros((4, PITCHES), np.float32)
        for count, (time, hop) in enumerate(hops, start=1):
            total += ear.hear(hop).stages
            if count % FRAME_HOPS == 0:
                total[OFF] = FRAME_HOPS - total[OFF]
                spool.write(np.rint(total[[FRESH, YOUNG, OFF]] * (_LEVELS / FRAME_HOPS)).astype(np.uint8).tobytes())
                times.append(time - FRAME_S)
                total[:] = 0
        self.times = np.array(times, np.float64)

    def frames(self, first: int, count: int) -> tuple[Floats, Floats]:
        """How surely each pitch begins in each frame, judged also by what follows, and how surely it sounds."""
        size = (count + _YOUNG_FRAMES) * _FRAME_BYTES
        self._spool.seek(first * _FRAME_BYTES)
        stored = np.frombuffer(self._spool.read(size).ljust(size, b"\0"), np.uint8).reshape(-1, 3, PITCHES)
        heard = stored.astype(np.float32) / np.float32(_LEVELS)
        ages = [heard[age : age + count, int(age >= _FRESH_FRAMES)] for age in range(_YOUNG_FRAMES)]
        return np.mean(ages, axis=0), heard[1 : count + 1, 2]


def _rows(pitches: Iterable[float]) -> list[int]:
    return [min(PITCHES - 1, max(0, round(pitch) - LOWEST_PITCH)) for pitch in pitches]


class SoundEvidence:
    leap_cost = LEAP_COST

    def __init__(self, ways: Ways, hearing: Hearing) -> None:
        self._ways, self._hearing = ways, hearing
        self.times = hearing.times
        optional = np.array([event.ignore or event.grace for event in ways.events])
        self.unheard: Floats = np.where(optional, 1, UNHEARD_COST).astype(np.float32)
        self._begins = np.zeros((PITCHES, ways.count), np.float32)
        self._sounds = np.zeros((PITCHES, ways.count), np.float32)
        for state, event in enumerate(ways.events):
            before = ways.events[max(0, state - 1)]
            self._sounds[_rows(before.pitches + before.held), state] = RINGING_SHARE
            self._sounds[_rows(event.held), state] = HELD_SHARE
            self._sounds[_rows(pitch for note in event.notes for pitch in note.auxiliary), state] = HELD_SHARE
            self._sounds[_rows(event.pitches), state] = 1
            self._begins[_rows(event.pitches), state] = 1
        self._sounds /= np.linalg.norm(self._sounds, axis=0)
        self._begins /= np.linalg.norm(self._begins, axis=0)
        self._chunk = -1
        self._stay = self._enter = np.zeros((0, ways.count), np.float32)

    def step(self, index: int, paths: Paths) -> Step:
        chunk, row = divmod(index, _CHUNK_FRAMES)
        if chunk != self._chunk:
            onsets, sounding = self._hearing.frames(chunk * _CHUNK_FRAMES, _CHUNK_FRAMES)
            sizes = np.sqrt(np.square(sounding).sum(axis=1, keepdims=True) + np.float32(QUIET**2))
            self._stay = np.float32(-MISMATCH_COST) * (sounding / sizes) @ self._sounds
            begun = (onsets @ self._begins + np.float32(FAINTEST_ONSET)) / np.float32(USUAL_ONSET)
            self._enter = self._stay - np.float32(ONSET_WEIGHT) * np.log(begun)
            self._chunk = chunk
        stay = self._stay[row]
        return Step(stay, self._enter[row], 0.0, min(0.0, float(stay.min()) + AWAY_COST))

    def refine(self, passage: Passage) -> Passage:
        """Notes which pitches of each event never sounded, and drops silent events from the ends."""
        starts = np.searchsorted(self.times, [visit.time for visit in passage])
        refined = []
        for visit, start, end in zip(passage, starts, [*starts[1:], starts[-1]], strict=True):
            _, sounding = self._hearing.frames(int(start), min(_CHUNK_FRAMES, max(int(end - start), _YOUNG_FRAMES)))
            strongest = sounding.max(axis=0)[_rows(self._ways.events[self._ways.state_of[visit.event]].pitches)]
            faint = strongest < NOTE_HEARD
            refined.append(visit._replace(heard=not faint.all(), missing=tuple(np.flatnonzero(faint).tolist())))
        heard = [number for number, visit in enumerate(refined) if visit.heard]
        return refined[heard[0] : heard[-1] + 1] if heard else []
