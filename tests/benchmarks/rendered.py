"""Makes audio cases from a labelled corpus, to see whether the audio figures hold on sounds they were not tuned on.

    python -m tests.benchmarks.rendered CORPUS FONT.sf2 OUTPUT [VARIANT ...]

It needs the `fluidsynth` command. OUTPUT is a corpus with a suite for each variant.
"""

import csv
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import soundfile

from scorefollowd.score.read import read_notation

RATE = 22_050
LONGEST_S = 60
FLUTE = 73


class Variant(NamedTuple):
    gain_db: float = 0.0
    cents: float = 0.0
    bleed_db: float | None = None


VARIANTS = {
    "piano-room": Variant(),
    "piano-quiet-sharp": Variant(gain_db=-30, cents=40),
    "piano-flat": Variant(cents=-40),
    "piano-bleed": Variant(bleed_db=-12),
    "flute-room": Variant(),
}


def pianist(case):
    time = 0.0
    for message in mido.MidiFile(case / "performance.mid"):
        time += message.time
        if message.type in ("note_on", "note_off") or (message.type == "control_change" and message.control == 64):
            yield time, message.copy(channel=0)


def flautist(case, truth):
    """The top line of a violin case, in the violinist's timing."""
    places, times = ([float(row[key]) for row in truth] for key in ("quarter", "seconds"))
    line = {note.quarter: note for note in sorted(read_notation(case / "score.mid").notes, key=lambda n: n.pitch)}
    rng = np.random.default_rng(0)
    yield 0.0, mido.Message("program_change", program=FLUTE)
    for note in line.values():
        start, end = np.interp((note.quarter, note.quarter + note.length), places, times)
        if start < times[-1]:
            yield start, mido.Message("note_on", note=int(note.pitch) + 5, velocity=int(rng.integers(60, 105)))
            yield max(end - 0.005, start + 0.02), mido.Message("note_off", note=int(note.pitch) + 5)


def synthesised(messages, font, cents):
    track, tick = mido.MidiTrack([mido.Message("pitchwheel", pitch=round(cents / 200 * 8192))]), 0
    for time, message in sorted((each for each in messages if each[0] <= LONGEST_S), key=lambda each: each[0]):
        track.append(message.copy(time=round(time * 1000) - tick))
        tick = round(time * 1000)
    track += [mido.Message("control_change", control=control, time=500) for control in (64, 123)]
    with tempfile.TemporaryDirectory() as folder:
        midi, wave = Path(folder, "in.mid"), Path(folder, "out.wav")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)
        command = ["fluidsynth", "-niq", "-R0", "-C0", "-O", "float", "-r", str(RATE), "-F", wave, font, midi]
        subprocess.run(command, check=True, capture_output=True)
        return soundfile.read(wave)[0].mean(axis=1)


def in_a_room(sound, rng, decay_s=1.5):
    """As much reverberation as direct sound, and noise 45 dB down."""
    time = np.arange(int(decay_s * RATE)) / RATE
    response = rng.normal(size=len(time)) * 10 ** (-3 * time / decay_s) * (time > 0.012)
    response /= np.linalg.norm(response)
    response[0] = 1
    size = 2 ** int(np.ceil(np.log2(len(sound) + len(time))))
    wet = np.fft.irfft(np.fft.rfft(sound, size) * np.fft.rfft(response, size))[: len(sound)]
    return wet + rng.normal(size=len(wet)) * wet.std() * 10 ** (-45 / 20)


def electronics(sound):
    """What is hardest to ignore: the player's own sound, delayed, and again ring-modulated."""
    delayed = [np.pad(sound, (int(delay_s * RATE), 0))[: len(sound)] for delay_s in (0.37, 0.9)]
    both = delayed[0] + delayed[1] * np.sin(2 * np.pi * 173 * np.arange(len(sound)) / RATE)
    return both * sound.std() / both.std()


def write_case(case, folder, font, variant):
    with (case / "truth.tsv").open() as file:
        truth = [row for row in csv.DictReader(file, delimiter="\t") if float(row["seconds"]) <= LONGEST_S]
    flute = not (case / "performance.mid").exists()
    sound = synthesised(flautist(case, truth) if flute else pianist(case), font, variant.cents)
    if variant.bleed_db is not None:
        sound = sound + electronics(sound) * 10 ** (variant.bleed_db / 20)
    sound = in_a_room(sound, np.random.default_rng(0))
    folder.mkdir(parents=True, exist_ok=True)
    soundfile.write(folder / "performance.flac", sound / abs(sound).max() * 10 ** (variant.gain_db / 20 - 0.2), RATE)
    shutil.copyfile(case / "score.mid", folder / "score.mid")
    head = ["score: score.mid", "input: {kind: audio}", "instrument: " + ("flute\ntranspose: 5" if flute else "piano")]
    cues = [f"  - {{name: {row['cue']}, at: {{quarter: {row['quarter']}}}}}" for row in truth]
    (folder / "piece.yaml").write_text("\n".join([*head, "cues:", *cues, ""]))
    (folder / "truth.tsv").write_text("".join("\t".join(row) + "\n" for row in [truth[0], *map(dict.values, truth)]))


def main(corpus, font, output, *names):
    pianists = sorted(Path(corpus).glob("midi-piano/*"))[1::3]
    violinists = sorted(Path(corpus).glob("audio-solo/*bwv*"))
    for name in names or VARIANTS:
        for case in violinists if name.startswith("flute") else pianists:
            write_case(case, Path(output, name, case.name), font, VARIANTS[name])


if __name__ == "__main__":
    main(*sys.argv[1:])
