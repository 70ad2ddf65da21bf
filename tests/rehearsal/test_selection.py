from dataclasses import replace

import pytest

from scorefollowd.engine.messages import Command
from scorefollowd.errors import UserError
from scorefollowd.rehearsal.selection import select
from tests.support.pieces import make_piece, melody
from tests.support.programme import write_piece
from tests.support.rehearsing import cli, record


@pytest.fixture
def folder(tmp_path):
    """With two takes of the study and one of the song."""
    for name in ("study", "song", "study"):
        record(replace(make_piece(melody([60, 62])), name=name), [Command(0.0, "/sf/start")], tmp_path / "takes")
    return tmp_path / "takes"


def test_a_folder_stands_for_its_takes_of_the_piece_each_once(folder):
    studies = sorted(folder.glob("study*"))
    assert len(studies) == 2
    assert select("study", [folder, studies[0]]) == ({take.name: take for take in studies}, [])


def test_a_folder_of_other_pieces_is_refused(folder):
    with pytest.raises(UserError, match="only of song, study"):
        select("opera", [folder])


def test_a_take_of_another_piece_is_used_with_a_warning(folder, tmp_path, capsys):
    (song,) = folder.glob("song*")
    code, said = cli(capsys, "report", write_piece(tmp_path), song, "-o", tmp_path / "r.html")
    assert code == 0
    assert f"warning: {song.name} is a take of song, not of study." in said
    assert f"warning: nothing in {song.name} matches" in said
