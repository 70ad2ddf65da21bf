"""CPU time to load a piece, by format and size, parsed afresh and from the cache."""

import os
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from scorefollowd.config.load import fingerprint, load_piece
from scorefollowd.score.read import read_notation
from tests.support.scores import metre, midi, musicxml, note, played, track

SIZES = (5_000, 50_000)
NOTES_PER_CUE = 10
MOST_GROWTH = 1.5
"""In the cost of a note, from the smaller size to the larger."""
CACHED_BUDGET_MS = 100
ROUNDS = 3
NAMES = {"C4": 60, "D4": 62, "E4": 64, "F4": 65, "G4": 67, "A4": 69, "B4": 71}


def scores(notes):
    names = Random(0).choices(list(NAMES), k=notes)
    bars = ["".join(note(name, 6) for name in names[start : start + 8]) for start in range(0, notes, 8)]
    return {
        "mid": midi(track(*played(*((240 * index, 240, NAMES[name]) for index, name in enumerate(names))))),
        "musicxml": musicxml(metre(4, 4) + bars[0], *bars[1:]).encode(),
        "asco": "".join(f"NOTE {name} 1/2\n" for name in names).encode(),
    }


def write_piece(folder, suffix, content, notes):
    (folder / f"score.{suffix}").write_bytes(content)
    cues = (
        f"  - {{name: c{index}, at: {{quarter: {index / 2}}}, actions: [{{send: /level, args: [0.5], after: 20ms}}]}}\n"
        for index in range(0, notes, NOTES_PER_CUE)
    )
    (folder / "piece.yaml").write_text(f"score: score.{suffix}\ncues:\n{''.join(cues)}")
    return folder / "piece.yaml"


def best_ms(work, argument, fresh_cache_in=None):
    times = []
    for _ in range(ROUNDS):
        if fresh_cache_in:
            os.environ["CACHE_DIRECTORY"] = tempfile.mkdtemp(dir=fresh_cache_in)
        began = time.process_time()
        work(argument)
        times.append(1000 * (time.process_time() - began))
    return min(times)


def main():
    print("ms of CPU    notes   cues  piece, fresh  piece, cached  score, cached  unchanged?")
    fresh, cached = {}, {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for notes in SIZES:
            for suffix, content in scores(notes).items():
                path = write_piece(folder, suffix, content, notes)
                fresh[suffix, notes] = best_ms(load_piece, path, fresh_cache_in=folder)
                cached[suffix, notes] = best_ms(load_piece, path)
                sources = load_piece(path).sources
                print(
                    f"{suffix:10}{notes:8}{notes // NOTES_PER_CUE:7}{fresh[suffix, notes]:14.0f}"
                    f"{cached[suffix, notes]:15.0f}{best_ms(read_notation, sources[1]):15.0f}"
                    f"{best_ms(fingerprint, sources):12.1f}"
                )
    small, large = SIZES
    growth = max(fresh[suffix, large] / large / (fresh[suffix, small] / small) for suffix, _ in fresh)
    slowest = max(cached[suffix, small] for suffix, _ in cached)
    print(f"a note of the longer score costs at most {growth:.2f} times as much (budget {MOST_GROWTH})")
    print(f"a cached piece of {small:,} notes loads in at most {slowest:.0f} ms (budget {CACHED_BUDGET_MS})")
    return int(growth > MOST_GROWTH or slowest > CACHED_BUDGET_MS)


if __name__ == "__main__":
    sys.exit(main())
