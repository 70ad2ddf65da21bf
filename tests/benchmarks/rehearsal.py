"""What one pianist's performance teaches about another's: through `transcribe`, and through `learn` on audio.

python -m tests.benchmarks.rehearsal SOUNDFONT CASE CASE [CASE CASE]...

Each pair of cases is two MIDI performances of one score, laid out as for the hindsight benchmark. Needs fluidsynth.
"""

import argparse
import subprocess
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

from scorefollowd.config.instruments import INSTRUMENTS
from scorefollowd.config.load import load_piece
from scorefollowd.config.profile import apply_profile
from scorefollowd.hearing.signal import RATE_HZ
from scorefollowd.rehearsal.learning import Lesson, learn_from
from scorefollowd.rehearsal.performance import open_performance
from scorefollowd.rehearsal.replay import replay
from scorefollowd.rehearsal.transcription.transcribe import transcribe
from tests.benchmarks.hindsight import labels, row, shares_within
from tests.support.pieces import sent
from tests.support.rehearsing import quietly

ROOMS = {"close": (0.8, -10, -45), "hall": (2.2, 6, -25)}
"""Seconds of reverberation; its level and the noise's, in dB against the direct sound."""


def followed(piece, performance):
    return list(replay(piece, open_performance(performance)))


def transcription(source, other, folder):
    """A label's place in the transcribed score is the event that was reached when it was played in the source."""
    score = folder / "transcribed.asco"
    score.write_text(transcribe(source / "performance.mid", quietly, None, None).text)
    piece = load_piece(score)
    own, outputs = (followed(piece, case / "performance.mid") for case in (source, other))
    own, positions = ([each for each in sent(run, "/sf/position") if each.time] for run in (own, outputs))
    events = {name: next(each.args[0] for each in own if each.time >= at - 0.003) for name, at in labels(source)}
    reached = [(name, next((p.time for p in positions if p.args[0] >= at), np.inf)) for name, at in events.items()]
    row(f"  transcribed: {sent(outputs, '/sf/state')[-1].args[0]}", shares_within(other, reached))


def rendered(case, font, folder):
    dry = folder / "dry.wav"
    flags = ["-niq", "-R", "0", "-C", "0", "-r", str(RATE_HZ), "-O", "float", "-F", dry]
    subprocess.run(["fluidsynth", *flags, font, case / "performance.mid"], check=True, capture_output=True)
    direct = soundfile.read(dry)[0].mean(axis=1)
    for room, (seconds, reverb_db, noise_db) in ROOMS.items():
        length = round(seconds * RATE_HZ)
        response = np.random.default_rng(0).normal(size=length) * 1000 ** -np.linspace(0, 1, length)
        response *= 10 ** (reverb_db / 20) / np.linalg.norm(response)
        response[0] = 1
        size = 1 << (len(direct) + length).bit_length()
        sound = np.fft.irfft(np.fft.rfft(direct, size) * np.fft.rfft(response, size))[: len(direct)]
        sound += np.random.default_rng(len(direct)).normal(0, direct.std() * 10 ** (noise_db / 20), len(sound))
        soundfile.write(folder / f"{case.name}-{room}.flac", 0.5 * sound / np.abs(sound).max(), RATE_HZ)


def profile(source, other, room, folder):
    piece = replace(load_piece(other / "piece.yaml"), instrument=INSTRUMENTS["piano"])
    learnt, _ = learn_from(piece, [Lesson(folder / f"{source.name}-{room}.flac", source.name, quietly)])
    (folder / "profile").write_text(learnt.text())
    figures = []
    for each in (piece, apply_profile(piece, folder / "profile")):
        cues = sent(followed(each, folder / f"{other.name}-{room}.flac"), "/sf/cue")
        figures += shares_within(other, [(cue.args[0], cue.time) for cue in cues])
    row(f"  audio, {room}", figures)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("font", type=Path)
    parser.add_argument("cases", type=Path, nargs="+")
    options = parser.parse_args()
    print("% of onsets within 50, 100 and 300 ms; for audio without the profile, then with it (which should be better)")
    for pair in zip(options.cases[::2], options.cases[1::2], strict=True):
        with TemporaryDirectory() as name:
            for case in pair:
                rendered(case, options.font, Path(name))
            for source, other in permutations(pair):
                print(f"{source.name} teaches {other.name}")
                transcription(source, other, Path(name))
                for room in ROOMS:
                    profile(source, other, room, Path(name))


if __name__ == "__main__":
    main()
