import random

import pytest

from scorefollowd.followers.matcher.settings import MatcherSettings
from scorefollowd.followers.matcher.vectors import Vectors, vector
from scorefollowd.score.build import build_score
from tests.support.pieces import melody


def vectors(*chords):
    return Vectors(build_score(melody(chords)), MatcherSettings().unplayed)


def test_figure_7():
    written = vectors((60, 64, 67, 69))
    assert written.written == [0b0010_1001_0001]
    assert written.matches(0, 0b0010_1010_0001)


@pytest.mark.parametrize(("size", "allowed"), [(1, 0), (2, 0), (3, 1), (4, 1), (5, 2), (6, 2), (7, 3)])
def test_figure_8(size, allowed):
    chord = tuple(range(60, 60 + size))
    assert vectors(chord).matches(0, vector(chord[allowed:]))
    assert not vectors(chord).matches(0, vector(chord[allowed + 1 :]))


def test_any_chord_with_a_c_matches_a_lone_c():
    assert vectors(60).matches(0, vector([36, 64, 67]))


def test_matching_every_row_at_once_agrees_with_one_at_a_time():
    chance = random.Random(1)
    written = vectors(*(tuple(chance.sample(range(48, 72), chance.randint(1, 8))) for _ in range(100)))
    for played in chance.sample(range(1, 4096), 100):
        assert written.matching(played) == sum(written.matches(row, played) << row for row in range(100))
