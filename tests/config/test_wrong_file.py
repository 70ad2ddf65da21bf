import pytest

from scorefollowd.config.load import load_piece
from scorefollowd.errors import UserError


@pytest.mark.parametrize("typed", ["nocturne", "nocturne/nocturne"])
def test_a_folder_or_a_name_without_its_ending_suggests_the_piece_file(tmp_path, typed):
    (tmp_path / "nocturne").mkdir()
    (tmp_path / "nocturne" / "nocturne.yaml").write_text("score: nocturne.mid")
    with pytest.raises(UserError, match=r'did you mean ".*nocturne.nocturne\.yaml"'):
        load_piece(tmp_path / typed)


def test_a_patch_is_not_called_empty(tmp_path):
    (tmp_path / "main.pd").write_text("#N canvas 0 0 450 300 12;\n")
    with pytest.raises(UserError, match="neither a score nor keys"):
        load_piece(tmp_path / "main.pd")
