"""The alignment that reports rest on, beside the live follower, against labelled onsets.

python -m tests.benchmarks.hindsight CORPUS SUITE... [--every N]

Each case is a folder with piece.yaml, performance.* and truth.tsv (columns seconds and cue).
"""

import argparse
import csv
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from scorefollowd.config.load import load_piece
from scorefollowd.rehearsal.report.run import study
from tests.support.rehearsing import quietly

TOLERANCES_S = (0.05, 0.1, 0.3)


def labels(case):
    with (case / "truth.tsv").open() as file:
        return [(row["cue"], float(row["seconds"])) for row in csv.DictReader(file, delimiter="\t")]


def shares_within(case, timed_cues):
    """Percentages of the labelled onsets that have their cue within each tolerance."""
    times = defaultdict(list)
    for name, at in timed_cues:
        times[name].append(at)
    errors = np.array([min((abs(at - true) for at in times[name]), default=np.inf) for name, true in labels(case)])
    return [100 * np.mean(errors <= tolerance) for tolerance in TOLERANCES_S]


def measure(case):
    piece = load_piece(case / "piece.yaml")
    began = time.process_time()
    run = study(piece, next(case.glob("performance.*")), case.name, quietly)
    cpu = 100 * (time.process_time() - began) / run.seconds
    timed = [each for each in run.verdicts if each.outcome == "missed" or each.error is not None]
    due = [(piece.cues[each.cue].name, each.time - (each.error or 0)) for each in timed]
    live = [(piece.cues[firing.cue].name, firing.time) for firing in run.live.firings]
    return [*shares_within(case, due), *shares_within(case, live), cpu]


def row(name, figures):
    print(f"{name[:34]:34}" + "".join(f"{figure:9.1f}" for figure in figures), flush=True)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("corpus", type=Path)
    parser.add_argument("suites", nargs="+")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--cases", action="store_true")
    options = parser.parse_args()
    print(f"{'':38}{'hindsight':27}live (hindsight should beat it)")
    print(f"{'% of onsets within ms':34}" + "".join(f"{1000 * s:9.0f}" for s in TOLERANCES_S * 2) + "    cpu %")
    for suite in options.suites:
        results = []
        for case in sorted((options.corpus / suite).iterdir())[options.every // 2 :: options.every]:
            results.append(measure(case))
            if options.cases:
                row(f"  {case.name}", results[-1])
        row(f"{suite} ({len(results)})", np.mean(results, axis=0))


if __name__ == "__main__":
    main()
