import random

import pytest

from scorefollowd.config.load import load_piece
from scorefollowd.engine.messages import PlayedNote
from scorefollowd.rehearsal.performance import Performance
from scorefollowd.rehearsal.replay import replay
from scorefollowd.rehearsal.transcription.figures import tones_of
from scorefollowd.rehearsal.transcription.text import score_text
from tests.support.pieces import sent, write_midi
from tests.support.programme import tune
from tests.support.rehearsing import cli, write_sound


def keys(*played):
    """Each is (start, seconds, pitch)."""
    return sorted(PlayedNote(at + s * off, pitch, 80 * (1 - off)) for at, s, pitch in played for off in (0, 1))


@pytest.fixture
def transcribed(tmp_path, capsys):
    def transcribe(performance, *flags):
        if isinstance(performance, list):
            performance = write_midi(tmp_path / "played.mid", performance)
        code, said = cli(capsys, "transcribe", performance, "-o", tmp_path / "score.asco", *flags)
        assert code == 0, said
        piece = load_piece(tmp_path / "score.asco")
        assert not piece.warnings
        return piece

    return transcribe


def ornaments(piece):
    return [(note.ornament, note.pitch, *note.auxiliary) for note in piece.notation.notes if note.ornament]


def test_chords_ties_rests_and_rhythm(transcribed):
    played = keys((1, 0.9, 64), (1.02, 1.95, 48), (1.03, 0.9, 60), (2, 0.5, 65), (2.5, 0.5, 67), (4, 1, 72))
    events = transcribed(played, "--tempo", 60).score.events
    assert [(event.quarter, event.pitches, event.held) for event in events] == [
        (0, (48, 60, 64), ()),
        (1, (65,), (48,)),
        (1.5, (67,), (48,)),
        (2, (), ()),
        (3, (72,), ()),
    ]


def test_a_spread_chord_is_one_event_and_a_grace_note_its_own(transcribed):
    arpeggio = [(1 + 0.07 * n, 0.8, pitch) for n, pitch in enumerate((48, 55, 64, 72))]
    events = transcribed(keys(*arpeggio, (2, 0.08, 76), (2.08, 0.9, 74))).score.events
    assert [event.pitches for event in events] == [(48, 55, 64, 72), (76,), (74,)]


def test_the_tempo_is_guessed(transcribed):
    assert transcribed(keys(*((n / 3, 0.3, pitch) for n, pitch in enumerate(tune(20))))).score.events[0].tempo == 90


def test_a_trill_over_the_other_hand(transcribed):
    trill = [(1 + 0.08 * n, 0.07, 74 + 2 * (n % 2)) for n in range(24)]
    piece = transcribed(keys(*trill, *((1 + n / 2, 0.45, pitch) for n, pitch in enumerate((43, 47, 50, 55, 48)))))
    assert ornaments(piece) == [("trill", 74, 76)]
    assert [event.pitches for event in piece.score.events] == [(43, 74), (47,), (50,), (55,), (48,)]


def test_glissandi_and_tremolos_but_not_scales(transcribed):
    white = [pitch for pitch in range(60, 85) if pitch % 12 in (0, 2, 4, 5, 7, 9, 11)]
    down = [(1 + 0.03 * n, 0.04, pitch) for n, pitch in enumerate(reversed(white))]
    scale = [(2 + 0.1 * n, 0.1, pitch) for n, pitch in enumerate(white)]
    tremolo = [(4 + 0.07 * n, 0.06, 36 + 12 * (n % 2)) for n in range(14)]
    piece = transcribed(keys(*down, *scale, *tremolo))
    assert ornaments(piece) == [("glissando", 84, 60), ("tremolo", 36, 48)]
    assert len(piece.score.sounding) == len(white) + 2


def play(seed):
    """The same music, with another player's tempo, spread chords and number of trill notes."""
    chance, played, time = random.Random(seed), [], 1.0
    beat = chance.uniform(0.35, 0.6)
    for number, pitch in enumerate(tune(40)):
        length = beat * chance.uniform(0.9, 1.1) * (3 if number % 10 == 5 else 1)
        if number % 10 == 5:
            gap = chance.uniform(0.06, 0.1)
            played += [(time + gap * n, 0.9 * gap, pitch + n % 2) for n in range(int(length / gap))]
        else:
            played += [(time + chance.uniform(0, 0.06), 0.8 * length, each) for each in (pitch, pitch - 19)]
        time += length
    return keys(*played)


@pytest.mark.parametrize("seed", range(4))
def test_the_score_follows_another_player_to_the_end(transcribed, seed):
    piece = transcribed(play(seed))
    outputs = list(replay(piece, Performance(play(seed + 10))))
    assert len(ornaments(piece)) == 4
    assert [each.args[0] for each in sent(outputs, "/sf/state")] == ["following", "finished"]
    assert {each.args[0] for each in sent(outputs, "/sf/position")} >= set(piece.score.sounding)


def test_audio_with_a_trill_a_slide_and_a_sharp_player(transcribed, tmp_path):
    sharp = 0.3
    phrase = [(0.4, 60), (0.4, 64), (0.4, 64), (0.6, None), (1.2, [67, 69] * 6), (0.5, 72), (0.8, (62, 74)), (0.5, 65)]
    for number, (seconds, pitch) in enumerate(phrase):
        if pitch:
            phrase[number] = seconds, pitch + sharp if isinstance(pitch, int) else type(pitch)(p + sharp for p in pitch)
    piece = transcribed(write_sound(tmp_path / "played.wav", phrase, rate=22_050), "--instrument", "Clarinet")
    assert [event.pitches for event in piece.score.events] == [(60,), (64,), (64,), (), (67,), (72,), (62,), (65,)]
    assert ornaments(piece) == [("trill", 67, 69), ("glissando", 62, pytest.approx(74, abs=1))]
    assert "tuning: 448" in (tmp_path / "score.asco").read_text()


def test_a_singers_scoops_belong_to_their_notes(transcribed, tmp_path):
    phrase = [(0.6, [pitch - 1, *[pitch] * 4]) for pitch in (60, 64, 67)]
    piece = transcribed(write_sound(tmp_path / "sung.wav", phrase), "--instrument", "voice")
    assert [event.pitches for event in piece.score.events] == [(60,), (64,), (67,)]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-o", "mine.asco"], "exists already"),
        (["-o", "new.mid"], "ends in .asco"),
        (["-o", "nowhere/new.asco"], "no such folder"),
        (["-o", "new.asco", "--tempo", "nan"], "--tempo"),
        (["-o", "new.asco", "--instrument", "kazoo"], "not one of"),
        (["-o", "new.asco"], "no notes were heard"),
    ],
)
def test_refusals(tmp_path, capsys, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.asco").write_text("NOTE C4 1")
    code, said = cli(capsys, "transcribe", write_sound(tmp_path / "silence.wav", []), *flags)
    assert code == 2 and cause in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.asco", "silence.wav"]
    assert (tmp_path / "mine.asco").read_text() == "NOTE C4 1"


def test_notes_that_are_never_ended_give_way_to_the_next():
    starts = [(0, 60), (0.5, 62), (1, 64), (1.01, 67), (3, 60)]
    tones = tones_of(PlayedNote(time, pitch, 80) for time, pitch in starts)
    lines = [line for line in score_text(tones, 60, []).splitlines() if line.startswith(("NOTE", "CHORD"))]
    assert lines == ["NOTE C4 0.5", "NOTE D4 0.5", "CHORD (E4 G4) 2", "NOTE C4 1"]
    assert tones_of([]) == []
