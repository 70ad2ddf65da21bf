"""The engine's own CPU time, with a follower that costs next to nothing, on a short score and a long one."""

import json
import sys
import time
from statistics import median

import numpy as np
from pytest import MonkeyPatch

from scorefollowd.config.piece import Send
from scorefollowd.engine.engine import Engine
from scorefollowd.engine.messages import AudioBlock, Command, PlayedNote
from scorefollowd.followers.protocol import Move, Report
from scorefollowd.hearing.signal import HOP_S, HOP_SAMPLES
from scorefollowd.score.notation import Delay, Jump
from tests.support.pieces import cue, make_piece, melody
from tests.support.puppet import Puppet, register_puppets

SIZES = (5_000, 50_000)
NOTES_PER_CUE = 10
NOTES_PER_REPEAT = 100
MOST_GROWTH = 1.5
AUDIO_S = 60


def started(notes, audio=False):
    repeats = [Jump(end, end - NOTES_PER_REPEAT, "repeat") for end in range(NOTES_PER_REPEAT, notes, NOTES_PER_REPEAT)]
    cues = [cue(f"c{at}", at, Send("/a", (1,), Delay(0.1))) for at in range(0, notes, NOTES_PER_CUE)]
    engine = Engine(make_piece(melody([60] * notes, jumps=repeats), cues, follower="puppet"), audio)
    engine.handle(Command(0.0, "/sf/start"))
    return engine


def microseconds(call):
    began = time.thread_time_ns()
    call()
    return (time.thread_time_ns() - began) / 1000


def note_costs(notes):
    """Every repeat is taken. Returns medians over the last stretch, when the most has gone before."""
    engine = started(notes)
    route = [at + start for start in range(0, notes, NOTES_PER_REPEAT) for at in [*range(NOTES_PER_REPEAT)] * 2]

    def played(count, event, move=Move.ONWARD):
        Puppet.script = [Report(event, count / 2, 120, 1, move=move)]
        return microseconds(lambda: engine.handle(PlayedNote(count / 2, 60, 80)))

    costs = [(event, played(count, event)) for count, event in enumerate(route[:-NOTES_PER_REPEAT])][-4000:]
    journal = [microseconds(lambda: json.dumps(engine.snapshot())) for _ in range(200)]
    leaps = [played(len(route) + 10 * count, notes - 1 - 37 * count % 997, Move.LEAP) for count in range(200)]
    return {
        "a note": median(cost for event, cost in costs if event % NOTES_PER_CUE),
        "a note with a cue": median(cost for event, cost in costs if not event % NOTES_PER_CUE),
        "a leap": median(leaps),
        "a snapshot as JSON": median(journal),
    }


def audio_percent():
    engine = started(SIZES[0], audio=True)
    hops = (np.sin(np.arange(round(AUDIO_S / HOP_S) * HOP_SAMPLES) / 6) / 4).astype(np.float32).reshape(-1, HOP_SAMPLES)
    cost = sum(microseconds(lambda n=n, h=h: engine.handle(AudioBlock(n * HOP_S, h))) for n, h in enumerate(hops, 1))
    return cost / AUDIO_S / 1e4


def main():
    register_puppets(MonkeyPatch())
    short, long = map(note_costs, SIZES)
    print(f"{'microseconds':20}{SIZES[0]:>10,}{SIZES[1]:>10,} notes")
    for what in short:
        print(f"{what:20}{short[what]:10.0f}{long[what]:10.0f}  x{long[what] / short[what]:.2f}")
    print(f"budget: x{MOST_GROWTH} for a note, with or without a cue")
    print(f"hops, meter and streams: {audio_percent():.2f}% of a core")
    return int(any(long[what] > MOST_GROWTH * short[what] for what in ("a note", "a note with a cue")))


if __name__ == "__main__":
    sys.exit(main())
