"""Lawter and Moon's experiments, on the 255 notes of the example score."""

import random
from functools import cache
from typing import NamedTuple

from scorefollowd.config.load import load_piece
from scorefollowd.followers.openform.records import CONTEXT, Records
from scorefollowd.resources import bundled

TRIAL_NOTES = 3000
ERRORS = ("replacement", "underflow", "overflow")


class Answer(NamedTuple):
    confidence: int
    right: bool


@cache
def mobile():
    return Records(load_piece(bundled("scores") / "mobile.asco").score)


def fragments(length, seed=1):
    """(pitch, true index) of notes played in order for `length` notes, then from somewhere else."""
    pitches, chance = mobile().pitches, random.Random(seed)
    starts = [chance.randint(0, len(pitches) - length) for _ in range(TRIAL_NOTES // length)]
    return [(pitches[index], index) for start in starts for index in range(start, start + length)]


def with_errors(kind, share, seed=1):
    """Whole performances. A wrong note keeps its index; an extra one has none."""
    pitches, chance, played = mobile().pitches, random.Random(seed), []
    for pitch, index in fragments(len(pitches)):
        wrong = pitch + chance.choice((-2, -1, 1, 2))
        spoilt = {"replacement": [(wrong, index)], "underflow": [], "overflow": [(wrong, None), (pitch, index)]}
        played += spoilt[kind] if chance.random() < share else [(pitch, index)]
    return played


def answers(played, neighbors=5):
    records, before, given = mobile(), (), []
    for pitch, index in played:
        found = records.find(pitch, before, neighbors)
        given.append(Answer(found.confidence, found.note == index) if found else Answer(0, False))
        before = (*before, pitch)[-CONTEXT:]
    return given


def accuracy(given):
    return sum(answer.right for answer in given) / len(given)
