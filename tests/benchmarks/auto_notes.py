"""CPU time to decide one note with the `auto` follower, engine included.

    python -m tests.benchmarks.auto_notes [CORPUS]

CORPUS holds `midi-*/CASE/` folders, each with `piece.yaml` and `performance.mid`.
"""

import gc
import random
import sys
import time
from pathlib import Path
from statistics import mean, quantiles

from scorefollowd.config.load import load_piece
from scorefollowd.engine.engine import Engine
from scorefollowd.engine.messages import Command, PlayedNote
from scorefollowd.rehearsal.performance import open_performance
from tests.support.pieces import cue, make_piece, melody

MEDIAN_BUDGET_MS = 0.25
P99_BUDGET_MS = 1.0
MOST_GROWTH = 1.5
NOTES = 5_000
NOTES_PER_CUE = 10
SCALE = [pitch for pitch in range(40, 90) if pitch % 12 in (0, 2, 4, 5, 7, 9, 11)]
EVENT_S = 0.125
EVENTS_PLAYED = 2_400
FRAGMENT_EVENTS = 120


def note_costs(piece, played):
    """Milliseconds for each note that begins."""
    engine, costs = Engine(piece, audio=False), []
    engine.handle(Command(0.0, "/sf/start"))
    gc.collect()
    for note in played:
        if note.velocity:
            began = time.thread_time_ns()
            engine.handle(note)
            costs.append((time.thread_time_ns() - began) / 1e6)
    return costs


def compose(notes):
    """A wandering diatonic line with a chord on every beat."""
    chance, chords, step = random.Random(1), [], len(SCALE) // 2
    while notes > 0:
        step = min(max(step + chance.choice([-3, -2, -1, -1, 1, 1, 2, 3]), 12), len(SCALE) - 1)
        chords.append((SCALE[step], *(chance.sample(SCALE[:12], 3) if len(chords) % 4 == 0 else ())))
        notes -= len(chords[-1])
    return chords


def play(chords, leaping):
    """With a note in twenty wrong and another missing."""
    chance, played, now, at = random.Random(2), [], 1.0, 0
    for count in range(EVENTS_PLAYED):
        if leaping and count % FRAGMENT_EVENTS == 0:
            at, now = chance.randrange(len(chords) - FRAGMENT_EVENTS), now + 1.5
        for pitch in chords[at]:
            if (luck := chance.random()) > 0.05:
                played.append(PlayedNote(now + chance.uniform(0, 0.02), pitch + (luck < 0.1), 80))
        at, now = at + 1, now + EVENT_S * chance.uniform(0.9, 1.1)
    return sorted(played)


def synthetic(chords, open_form, leaping):
    notes = sum(map(len, chords))
    cues = [cue(f"c{n}", n * len(chords) * NOTES_PER_CUE // notes / 4) for n in range(notes // NOTES_PER_CUE)]
    return note_costs(make_piece(melody(chords, length=0.25), cues, open_form=open_form), play(chords, leaping))


def show(name, costs):
    cuts = quantiles(costs, n=100)
    print(f"{name:20} median {cuts[49]:.3f} ms (budget {MEDIAN_BUDGET_MS}), p99 {cuts[98]:.3f} ms ({P99_BUDGET_MS})")


def main():
    for suite in sorted(Path(sys.argv[1]).glob("midi-*")) if sys.argv[1:] else ():
        cases = (
            (load_piece(case / "piece.yaml"), open_performance(case / "performance.mid")) for case in suite.iterdir()
        )
        show(suite.name, [cost for piece, played in cases for cost in note_costs(piece, played)])
    short, long = compose(NOTES), compose(10 * NOTES)
    for name, longer, open_form, leaping in (
        ("linear", long, False, False),
        ("open form with leaps", long, True, True),
        ("open form, the same music ten times", short * 10, True, False),
    ):
        before, after = synthetic(short, open_form, leaping), synthetic(longer, open_form, leaping)
        print(f"{name}: a note costs {mean(after) / mean(before):.2f} times as much (budget {MOST_GROWTH})")
        show(f"  {NOTES} notes", before)
        show(f"  {10 * NOTES} notes", after)


if __name__ == "__main__":
    main()
