"""What each step should sound like, as a weight for each pitch."""

from collections.abc import Iterable, Iterator, Sequence
from math import floor

import numpy as np

from scorefollowd.followers.auto.audio.steps import Steps
from scorefollowd.hearing.network import PITCHES
from scorefollowd.hearing.spectrum import LOWEST_PITCH, Array
from scorefollowd.score.model import Score
from scorefollowd.score.notation import Note

ATTACKS, SOUNDS, ORNAMENTS = range(3)
LEARNT_SHARE = 0.25
"""How far a rehearsal's spectra replace the written notes."""


def build_templates(_score: Score, steps: Steps, spectra: Iterable[tuple[int, Sequence[float]]]) -> Array:
    """By step, kind and pitch. A score without ornaments has no such kind."""
    rows, kinds, pitches, weights = np.array(list(_entries(steps))).T
    templates = np.zeros((len(steps), int(kinds.max()) + 1, PITCHES), np.float32)
    below, fraction = np.divmod(pitches - LOWEST_PITCH, 1)
    for column, share in ((below, 1 - fraction), (below + 1, fraction)):
        where = (rows.astype(int), kinds.astype(int), column.clip(0, PITCHES - 1).astype(int))
        np.maximum.at(templates, where, (weights * share).astype(np.float32))
    for event, spectrum in spectra:
        if event in steps.of_event and len(spectrum) == ORNAMENTS * PITCHES:
            written = templates[steps.of_event[event], :ORNAMENTS]
            written += LEARNT_SHARE * (np.reshape(spectrum, written.shape).clip(0, 1) - written)
    # The notes of a chord are heard or missed together, so they count for less than their number.
    templates /= np.sqrt(np.maximum(1, templates.sum(axis=-1, keepdims=True)))
    return templates


def _entries(steps: Steps) -> Iterator[tuple[int, int, float, float]]:
    for step, group in enumerate(steps.groups):
        for event in group:
            yield from ((step, SOUNDS, pitch, 1.0) for pitch in event.held)
            for note in event.notes:
                yield step, ATTACKS, note.pitch, note.weight
                yield step, SOUNDS, note.pitch, note.weight
                if note.ornament and note.ornament != "arpeggio":
                    yield from ((step, ORNAMENTS, pitch, 1.0) for pitch in _ornament_pitches(note))


def _ornament_pitches(note: Note) -> Sequence[float]:
    if note.ornament == "glissando" and note.auxiliary:
        low, high = sorted((note.pitch, note.auxiliary[-1]))
        return range(floor(low), floor(high) + 1)
    return (note.pitch, *note.auxiliary)
