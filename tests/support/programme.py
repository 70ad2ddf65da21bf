"""Piece and venue files for a running daemon."""

import json
import random
import subprocess
import sys

import mido

TICKS = 480
NOTE_S = 0.1
TEMPO = 60 / NOTE_S


def tune(count, seed=0):
    """No pitch comes again within five notes, so a follower need never hesitate."""
    chance, pitches = random.Random(seed), []
    while len(pitches) < count:
        pitches.append(chance.choice([pitch for pitch in range(60, 85) if pitch not in pitches[-5:]]))
    return pitches


TUNE = tune(48)


def write_score(path, *parts, tempo=TEMPO):
    """A quarter note for each pitch, and a channel for each part."""
    score = mido.MidiFile(ticks_per_beat=TICKS)
    score.add_track().append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tempo)))
    for channel, pitches in enumerate(parts):
        track = score.add_track()
        for pitch in pitches:
            track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=80))
            track.append(mido.Message("note_off", channel=channel, note=pitch, time=TICKS))
    score.save(path)
    return path


def write_piece(folder, name="study", pitches=TUNE, *, tempo=TEMPO, actions=None, **keys):
    """Event N has the cue `eN`, with `actions[N]` if given."""
    write_score(folder / f"{name}.mid", pitches, tempo=tempo)
    cues = [{"name": f"e{n}", "at": {"event": n}, "actions": (actions or {}).get(n, [])} for n in range(len(pitches))]
    return write_yaml(
        folder / f"{name}.yaml", **{"score": f"{name}.mid", "input": {"kind": "osc"}, "cues": cues} | keys
    )


def write_venue(folder, *pieces, **keys):
    return write_yaml(folder / "venue.yaml", pieces=[piece.name for piece in pieces], **keys)


def write_yaml(path, **keys):
    path.write_text(json.dumps(keys, indent=1))
    return path


def cues_of(events):
    return [f"e{event}" for event in events]


def command(*arguments, **options):
    line = [sys.executable, "-m", "scorefollowd", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=90, **options)


def replayed_cues(piece, performance):
    done = command("replay", piece, performance, "--json")
    assert done.returncode == 0, done.stderr
    return [line["args"][0] for line in map(json.loads, done.stdout.splitlines()) if line["address"] == "/sf/cue"]
