"""The published followers' CPU time beside their budgets, and Lawter and Moon's experiments."""

import os
import random
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from scorefollowd.hearing.signal import HOP_S
from scorefollowd.score.build import build_score
from tests.support import open_form_trials as trials
from tests.support.pieces import melody
from tests.support.published import follower, hops, phrase, struck

NOTE_BUDGET_MS = 1.0
CORE_BUDGET_PERCENT = 5.0
SCORE_EVENTS = (2_000, 20_000)
PLAYED_EVENTS = 2_000
MISTAKES = 0.05
FRAGMENT_EVENTS = 200
AUDIO_EVENTS = 120


def milliseconds(call, *arguments):
    began = time.thread_time_ns()
    call(*arguments)
    return (time.thread_time_ns() - began) / 1e6


def note_costs(name, events):
    """Chords of one to four notes, with wrong notes, and now and then a leap that loses the follower."""
    chance = random.Random(1)
    chords = [tuple(chance.sample(range(48, 84), chance.randint(1, 4))) for _ in range(events)]
    listener = follower(name, melody(chords, length=0.5))
    starts = [0, *(chance.randrange(events - FRAGMENT_EVENTS) for _ in range(PLAYED_EVENTS // FRAGMENT_EVENTS - 1))]
    played = [chord for start in starts for chord in chords[start : start + FRAGMENT_EVENTS]]
    return [
        milliseconds(listener.hear_note, pitch + (chance.random() < MISTAKES), 80, count / 4)
        for count, chord in enumerate(played)
        for pitch in chord
    ]


def hop_costs(name):
    chance = random.Random(1)
    pitches = chance.choices(range(55, 80), k=AUDIO_EVENTS)
    notation = melody(pitches, length=chance.choices([0.5, 1, 1.5], k=AUDIO_EVENTS) if name == "peaks" else 1)
    score = build_score(notation)
    sound = struck(score, np.array(score.quarters) / 2 + 1, score.end / 2) if name == "peaks" else phrase(pitches)
    listener = follower(name, notation)
    return [milliseconds(listener.hear_audio, hop, now) for hop, now in hops(sound)][1:]


def speed():
    within = True
    for name in ("skiplist", "openform", "matcher"):
        for events in SCORE_EVENTS:
            median, p99 = np.percentile(note_costs(name, events), [50, 99])
            within &= p99 < NOTE_BUDGET_MS
            print(f"{name:9}{events:6} events: {median:.3f} ms a note, p99 {p99:.3f} (budget {NOTE_BUDGET_MS:g})")
    for name in ("skiplist", "openform", "matcher", "voice", "peaks"):
        costs = hop_costs(name)
        percent = np.mean(costs) / 10 / HOP_S
        within &= percent < CORE_BUDGET_PERCENT
        print(
            f"{name:9}audio: {percent:.2f}% of a core (budget {CORE_BUDGET_PERCENT:g}), worst hop {max(costs):.1f} ms"
        )
    return within


def show_trial(label, played):
    given = trials.answers(played)
    levels = [[answer for answer in given if answer.confidence == level] for level in range(6)]
    cells = (f"{len(level) / len(given):5.0%} {trials.accuracy(level):4.0%}" if level else " " * 10 for level in levels)
    print(f"{label:18}{trials.accuracy(given):5.0%}   " + " | ".join(cells))


def open_form_experiments():
    print("\nopenform on 255 notes: right indices; then the share and accuracy of each confidence, 0 to 5")
    for length in (2, 3, 5, 10, 20, 50):
        show_trial(f"fragments of {length}", trials.fragments(length))
    for kind in trials.ERRORS:
        for share in (0.1, 0.2):
            show_trial(f"{kind} {share:.0%}", trials.with_errors(kind, share))


if __name__ == "__main__":
    fast_enough = speed()
    open_form_experiments()
    sys.exit(0 if fast_enough else 1)
