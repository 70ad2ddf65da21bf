import os
import pty
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import pytest

from scorefollowd.engine.messages import Command
from scorefollowd.rehearsal.hindsight.align import align_performance
from scorefollowd.rehearsal.performance import Performance
from scorefollowd.rehearsal.report.cues import judge_cues
from scorefollowd.rehearsal.report.live import Firing
from scorefollowd.rehearsal.report.page import report_html
from scorefollowd.rehearsal.report.risks import risky_spots
from scorefollowd.rehearsal.report.run import study
from scorefollowd.score.notation import Jump, Tempo
from tests.support.pieces import cue, make_piece, melody, perform, section, write_midi
from tests.support.programme import tune, write_piece
from tests.support.rehearsing import cli, quietly, record, write_sound

PITCHES = tune(48)
NOTATION = melody(PITCHES)
PIECE = make_piece(NOTATION, [cue(name, 8 * n) for n, name in enumerate("abcdef")])


def outcomes(piece, firings, order=None):
    """Event N of a straight performance is played at 1 + N / 2."""
    passages = align_performance(piece, Performance(perform(piece.score, events=order)), quietly)
    verdicts = judge_cues(piece, passages, [Firing(*firing) for firing in firings], audio=False)
    return [(piece.cues[verdict.cue].name, verdict.outcome) for verdict in verdicts]


def test_a_cue_in_a_long_note_is_due_by_the_tempi_written_during_it():
    notation = replace(melody(PITCHES[:5], [1, 1, 1, 1, 8]), tempi=(Tempo(0, 120), Tempo(5, 30)))
    assert outcomes(make_piece(notation, [cue("fade", 7)]), [(3 + 0.5 + 4, 0)]) == [("fade", "on time")]


def test_every_outcome():
    firings = [(1.02, 0), (5.4, 1), (8.5, 2), (17, 4, True), (19, 0)]
    assert outcomes(PIECE, firings, range(38)) == [
        ("a", "on time"),
        ("b", "late"),
        ("c", "early"),
        ("d", "missed"),
        ("e", "by hand"),
        ("a", "stray"),
    ]


def test_cues_between_notes_in_rests_and_on_one_pass():
    notation = melody([*PITCHES[:6], None, *PITCHES[7:20]], jumps=[Jump(12, 0, "repeat")])
    piece = make_piece(notation, [cue("between", 2.5), cue("rest", 6), cue("second", 9, only_pass=2)])
    found = outcomes(piece, [(2.25, 0), (4, 1), (8.25, 0), (10, 1), (11.5, 2)], [*range(12), *range(20)])
    assert found == [(name, "on time") for name in ("between", "rest", "between", "rest", "second")]


def test_a_cue_fired_by_hand_long_before_is_not_also_missed():
    assert outcomes(PIECE, [(1, 0), (2, 2, True), (5, 1)], range(20))[1:] == [("c", "by hand"), ("b", "on time")]


def test_a_restart_and_a_stop_are_no_risk(tmp_path):
    piece = make_piece(melody(range(40, 88)), open_form=True)
    notes = perform(piece.score, events=[*range(23), *range(9, 40)])
    (take,) = record(piece, [Command(0.0, "/sf/start"), *notes, Command(40.0, "/sf/stop")], tmp_path)[1]
    run = study(piece, take, "take", quietly)
    assert len(run.passages) == 2 and risky_spots(piece, [run]) == []
    assert run.live.positions[-1].event == 39


def test_a_cut_does_not_make_its_cues_missed():
    found = outcomes(PIECE, [(1, 0), (5, 1), (11, 5)], [*range(14), *range(34, 48)])
    assert found == [(name, "on time") for name in "abf"]


def test_a_cue_in_an_improvisation_is_not_judged():
    piece = make_piece(NOTATION, [cue("free", 10)], [section("cadenza", 8, free=True), section("on", 16)])
    assert outcomes(piece, [(2, 0)]) == [("free", "not timed")]


def troubled_take(folder):
    """The operator throws the follower ahead in bar 5, and has it deaf until putting it right in bar 8."""
    orders = [(0, "/sf/start"), (9.6, "/sf/goto", "bar", 11), (9.6, "/sf/listen", 0)]
    orders += [(14.9, "/sf/goto", "bar", 8), (14.9, "/sf/listen", 1)]
    inputs = [*(Command(float(at), address, tuple(args)) for at, address, *args in orders), *perform(PIECE.score)]
    return record(PIECE, sorted(inputs, key=lambda each: each.time), folder)[1][0]


def test_the_trouble_in_a_take_comes_first_with_advice(tmp_path):
    run = study(PIECE, troubled_take(tmp_path), "take", quietly)
    assert [verdict.outcome for verdict in run.verdicts] == [*["on time"] * 3, "missed", *["on time"] * 2]
    spots = risky_spots(PIECE, [run])
    assert [(spot.title, spot.kinds()) for spot in spots] == [("Bars 5-7", ["missed", "corrected", "elsewhere"])]
    page = report_html(PIECE, [run], spots)
    assert "5 of 6 cues came on time. Look first at bars 5-7." in page
    assert page.index("Never fired: d.") < page.index("What to try") < page.index("This is what happened live")


def test_a_take_of_an_edited_piece_shows_what_would_happen_now(tmp_path):
    edited = replace(make_piece(NOTATION, [cue("moved", 30)]), fingerprint="edited")
    run = study(edited, troubled_take(tmp_path), "take", quietly)
    assert "would happen now" in run.source
    assert [verdict.outcome for verdict in run.verdicts] == ["on time"]


@pytest.fixture
def files(tmp_path):
    return write_piece(tmp_path, pitches=PITCHES), write_midi(tmp_path / "played.mid", perform(PIECE.score))


def test_the_command_takes_midi_audio_and_silence_together(tmp_path, capsys, files):
    audio = write_sound(tmp_path / "played.wav", [(0.4, pitch) for pitch in PITCHES[:8]])
    code, said = cli(capsys, "report", *files, audio, write_sound(tmp_path / "none.wav", []), "-o", tmp_path / "r.html")
    assert code == 0 and "of 56 cues came on time" in said
    page = (tmp_path / "r.html").read_text()
    assert page.count("Nothing in this take matches the score") == 1 and "not reached" in page


def test_only_an_earlier_report_is_replaced(tmp_path, capsys, files):
    assert cli(capsys, "report", *files, "-o", tmp_path / "r.html")[0] == 0
    assert "in place of the earlier one" in cli(capsys, "report", *files, "-o", tmp_path / "r.html")[1]
    before = files[1].read_bytes()
    code, said = cli(capsys, "report", *files, "-o", files[1])
    assert code == 2 and "is not a report" in said and files[1].read_bytes() == before


def test_a_terminal_sees_a_progress_bar(tmp_path, files):
    played = files[1].rename(tmp_path / "[red]take.mid")
    ours, theirs = pty.openpty()
    line = [sys.executable, "-m", "scorefollowd", "report", files[0], played, "-o", tmp_path / "r.html"]
    shown = b""
    with subprocess.Popen(line, stderr=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "100"}) as process:
        os.close(theirs)
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert process.returncode == 0 and b"[red]take.mid: aligning" in shown and b"%" in shown
