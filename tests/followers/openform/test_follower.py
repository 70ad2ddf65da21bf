import pytest

from scorefollowd.followers.protocol import Move
from tests.support.pieces import melody
from tests.support.published import follower, play, reached

SCALE = list(range(40, 90))


def test_the_rating_is_run_length_times_mean_confidence():
    openform = follower("openform", melody(SCALE), full_run=8)
    play(openform, [20] * 8)
    ratings = [play(openform, [pitch])[-1].rating for pitch in SCALE[30:44]]
    confidences = [0, 0.2, 0.4, 0.6, 0.8] + [1] * 9
    expected = [sum(confidences[max(0, count - 8) : count]) / 8 for count in range(1, 15)]
    assert ratings == pytest.approx(expected)


def test_every_note_has_an_index_but_cues_wait_for_the_gate():
    openform = follower("openform", melody(SCALE), gate=0.7)
    play(openform, SCALE[:6])
    doubtful = play(openform, SCALE[30:38])
    assert [(report.event, report.firm) for report in doubtful] == [(event, False) for event in range(30, 38)]
    sure = play(openform, SCALE[38:39])
    assert [(report.event, report.move) for report in sure if report.firm] == [(30, Move.LEAP), (38, Move.ONWARD)]


def test_a_wrong_note_neither_moves_it_nor_closes_the_gate():
    played = [*SCALE[:6], SCALE[40], *SCALE[7:10]]
    assert reached(play(follower("openform", melody(SCALE)), played)) == [0, 1, 2, 3, 4, 5, 7, 8, 9]


def test_neighbours_can_be_changed_while_following():
    openform = follower("openform", melody(SCALE))
    play(openform, SCALE[:10])
    openform.configure(openform.settings_model(neighbors=9, full_run=4))
    assert [report[:1] + report[3:5] for report in play(openform, SCALE[10:11])] == [(10, 1.0, True)]
