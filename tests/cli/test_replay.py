import json
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile

from scorefollowd.cli.main import main
from scorefollowd.config.load import load_piece
from scorefollowd.engine.engine import Engine
from scorefollowd.engine.messages import AudioBlock, Command
from scorefollowd.hearing.signal import HOP_S, RATE_HZ
from scorefollowd.rehearsal.performance import open_performance
from scorefollowd.rehearsal.replay import replay
from tests.support.daemon import Patch
from tests.support.pieces import cue_names, perform, sent, write_midi

PITCHES = (67, 72, 69, 74, 71, 76, 65, 79)
NOTE_S, FIRST_NOTE_S = 0.4, 0.5
PIECE = """
title: "[bold]Study"
score: tune.asco
tempo: 150
instrument: flute
cues:
  - {name: first, at: {event: 0}, actions: [{send: /gain, args: [1, 0.5, é]}]}
  - {name: "[red]middle", at: {event: 4}}
  - {name: last, at: {event: 7}, actions: [{send: /tail, after: 3s}]}
"""
NAMES = ["first", "[red]middle", "last"]
ONSETS = [FIRST_NOTE_S + NOTE_S * event for event in (0, 4, 7)]


@pytest.fixture
def piece(tmp_path):
    (tmp_path / "tune.asco").write_text("".join(f"NOTE {pitch} 1\n" for pitch in PITCHES))
    (tmp_path / "study.yaml").write_text(PIECE, encoding="utf-8")
    return tmp_path / "study.yaml"


@pytest.fixture
def midi(piece):
    return write_midi(piece.with_name("played.mid"), perform(load_piece(piece).score, start=FIRST_NOTE_S))


@pytest.fixture
def run(capsys):
    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as stopped:
            main(["replay", *map(str, arguments)])
        printed = capsys.readouterr()
        assert stopped.value.code == code, printed.err
        return printed.err if code else printed.out

    return run


def flute(rate):
    seconds = np.arange(round(NOTE_S * rate)) / rate
    envelope = np.minimum(1, np.minimum(seconds / 0.01, (NOTE_S - seconds) / 0.03))
    phases = [2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * seconds for pitch in PITCHES]
    notes = [envelope * (0.2 * np.sin(phase) + 0.08 * np.sin(2 * phase) + 0.04 * np.sin(3 * phase)) for phase in phases]
    sound = np.concatenate([np.zeros(round(FIRST_NOTE_S * rate)), *notes, np.zeros(rate // 4)])
    return sound + np.random.default_rng(0).normal(0, 1e-4, len(sound))


def cues_in(text):
    return [
        (line["args"][0], line["time"]) for line in map(json.loads, text.splitlines()) if line["address"] == "/sf/cue"
    ]


def test_json_is_every_message_in_order_to_the_last_delayed_action(run, piece, midi):
    lines = [json.loads(line) for line in run(piece, midi, "--json").splitlines()]
    assert lines[0] == {"time": 0, "address": "/sf/state", "args": ["following", "study"]}
    assert {"time": 0.5, "address": "/gain", "args": [1, 0.5, "é"]} in lines
    assert lines[-1] == {"time": pytest.approx(ONSETS[-1] + 3), "address": "/tail", "args": []}
    assert [line["time"] for line in lines] == sorted(line["time"] for line in lines)


def test_the_readable_list_keeps_names_as_text_and_says_what_did_not_fire(run, piece):
    cut = write_midi(piece.with_name("cut.mid"), perform(load_piece(piece).score, events=[0, 1, 2, 3, 5]))
    assert [" ".join(line.split()) for line in run(piece, cut, "--follower", "skiplist").splitlines()] == [
        "[bold]Study",
        "0:01.00 cue 1 first bar 1, beat 1",
        "0:02.60 cue 2 [red]middle bar 2, beat 1 late",
        "2 of 3 cues fired, 1 late.",
        "Not fired: last.",
        "The follower got to bar 2 of 2.",
    ]


def test_a_midi_file_is_followed_as_notes_though_the_piece_says_audio(run, piece, midi):
    piece.write_text(PIECE + "input: {kind: audio}\n", encoding="utf-8")
    assert cues_in(run(piece, midi, "--json")) == list(zip(NAMES, map(pytest.approx, ONSETS), strict=True))


def test_follower_overrides_the_piece_and_its_sections(run, piece, midi):
    sections = "follower: peaks\nsections: [{name: b, at: {event: 3}, follower: voice}]\n"
    piece.write_text(PIECE + sections, encoding="utf-8")
    assert "listens to audio only" in run(piece, midi, code=2)
    assert [name for name, _ in cues_in(run(piece, midi, "--json", "--follower", "SkipList"))] == NAMES


def test_realtime_sends_over_udp_no_sooner_than_the_music(run, piece):
    short = write_midi(piece.with_name("short.mid"), perform(load_piece(piece).score, events=[0], start=0.5))
    with Patch() as patch:
        began = time.monotonic()
        run(piece, short, "--realtime", "--send", patch.address)
        assert time.monotonic() - began >= 0.5
        assert list(patch.wait_for("/gain").args) == [1, 0.5, "é"]
        assert patch.cues == ["first"]


def test_a_midi_replay_imports_nothing_heavy(piece, midi):
    command = [sys.executable, "-X", "importtime", "-m", "scorefollowd", "replay", piece, midi, "--json"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "scorefollowd.engine.engine" in imported
    assert not {"numpy", "rich", "aiohttp", "asyncio", "soundfile"} & set(imported)


@pytest.mark.parametrize(
    ("name", "rate", "channels"),
    [("a.wav", 48_000, 1), ("a.flac", 96_000, 6), ("a.aiff", 8_000, 2), ("a.ogg", 44_100, 2), ("a.mp3", 44_100, 2)],
)
def test_audio_in_any_format_with_the_player_on_the_last_channel(run, piece, name, rate, channels):
    sound = flute(rate)
    soundfile.write(piece.with_name(name), np.column_stack([0 * sound] * (channels - 1) + [sound]), rate)
    fired = cues_in(run(piece, piece.with_name(name), "--json", "--follower", "voice"))
    assert fired == [(cue, pytest.approx(onset + 0.1, abs=0.11)) for cue, onset in zip(NAMES, ONSETS, strict=True)]


@pytest.mark.parametrize("gains", [(1, 1), (1, -1), (0, -0.8, 1, -1)])
def test_channels_of_opposite_polarity_do_not_cancel(tmp_path, gains):
    def heard(channels):
        soundfile.write(tmp_path / "a.wav", np.outer(flute(RATE_HZ), channels), RATE_HZ, "FLOAT")
        return np.abs(np.concatenate([hop.samples for hop in open_performance(tmp_path / "a.wav")]))

    assert np.allclose(heard(gains), heard([np.abs(gains).mean()]), atol=1e-5)


def test_audio_comes_a_hop_at_a_time_and_larger_blocks_give_the_same_cues(piece):
    soundfile.write(path := piece.with_name("a.wav"), flute(44_100), 44_100)
    hops = list(open_performance(path))
    assert [hop.time for hop in hops] == pytest.approx(HOP_S * np.arange(1, len(hops) + 1))
    replayed = sent(replay(load_piece(piece), open_performance(path)), "/sf/cue")
    samples = np.concatenate([hop.samples for hop in hops])
    for block in (101, 4096):
        engine = Engine(load_piece(piece), audio=True)
        outputs = engine.handle(Command(0, "/sf/start"))
        for start in range(0, len(samples), block):
            part = samples[start : start + block]
            outputs += engine.handle(AudioBlock((start + len(part)) / RATE_HZ, part))
        assert cue_names(outputs) == NAMES
        delays = [ours.time - theirs.time for ours, theirs in zip(sent(outputs, "/sf/cue"), replayed, strict=True)]
        assert all(0 <= delay < block / RATE_HZ for delay in delays)


def test_a_recording_cut_short_gives_the_cues_up_to_the_cut_and_predicts_none_after(run, piece):
    piece.write_text(PIECE + "  - {name: between, at: {quarter: 4.9}}\n", encoding="utf-8")
    cut_s = ONSETS[1] + 0.25
    soundfile.write(piece.with_name("whole.wav"), flute(RATE_HZ), RATE_HZ)
    soundfile.write(piece.with_name("cut.wav"), flute(RATE_HZ)[: round(cut_s * RATE_HZ)], RATE_HZ)
    whole, cut = (cues_in(run(piece, piece.with_name(name), "--json")) for name in ("whole.wav", "cut.wav"))
    assert (len(whole), cut) == (4, whole[:2])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("absent.mid", None, "there is no such file"),
        ("empty.wav", b"", "not a MIDI file, a take, or audio"),
        ("notes.txt", b"NOTE C4 1\n", "not a MIDI file, a take, or audio"),
        ("broken.mid", b"MThd\0\0", "MIDI"),
        ("silent.mid", b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\4\0\xff\x2f\0", "has no notes"),
    ],
)
def test_a_bad_performance_gets_one_line_that_names_it(run, piece, name, content, cause):
    if content is not None:
        piece.with_name(name).write_bytes(content)
    (line,) = run(piece, piece.with_name(name), "--json", code=2).splitlines()
    assert name in line
    assert cause in line


def test_bad_flags(run, piece, midi):
    assert 'did you mean "matcher"' in run(piece, midi, "--follower", "macher", code=2)
    assert "--send" in run(piece, midi, "--send", "nowhere", code=2)
