import random
from collections import Counter
from functools import partial

import pytest

from scorefollowd.followers.openform.records import Match, Records
from scorefollowd.score.build import build_score
from tests.support.open_form_trials import ERRORS, accuracy, answers, fragments, mobile, with_errors
from tests.support.pieces import melody
from tests.support.published import TUNE


def look_up(pitches, neighbors=5):
    return partial(Records(build_score(melody(pitches))).find, neighbors=neighbors)


def test_confidence_counts_the_neighbours_among_the_last_notes():
    assert look_up(TUNE)(TUNE[7], TUNE[:7]) == Match(7, 5)
    assert look_up(TUNE)(TUNE[7], [*TUNE[2:5], 20, 21]) == Match(7, 3)
    assert look_up(TUNE)(20, TUNE) is None


@pytest.mark.parametrize("neighbors", [1, 5, 24])
def test_the_look_up_agrees_with_a_scan_of_every_record(neighbors):
    chance = random.Random(1)
    pitches = chance.choices(range(60, 66), k=300)
    find = look_up(pitches, neighbors)
    for _ in range(50):
        *played, pitch = chance.choices(range(60, 66), k=neighbors + 1)
        scores = {
            index: (Counter(pitches[max(0, index - neighbors) : index]) & Counter(played)).total()
            for index in range(len(pitches))
            if pitches[index] == pitch
        }
        found = find(pitch, played, near=chance.randrange(300))
        assert found.confidence == scores[found.note] == max(scores.values())


def test_a_tie_does_not_favour_the_start():
    twins = look_up([40, *TUNE[:6], 41, *TUNE[:6]])
    assert twins(TUNE[5], [41, *TUNE[:5]]).note == 13
    assert twins(TUNE[5], TUNE[:5], near=12).note == 13
    assert twins(TUNE[5], TUNE[:5], near=4).note == 6
    assert twins(TUNE[5], TUNE[:5], likely=[13], near=4).note == 13


def test_more_neighbours_tell_repetitions_apart():
    pitches = [40, *TUNE[:7], 41, *TUNE[:7]]
    assert look_up(pitches)(TUNE[6], pitches[8:15], likely=[7]).note == 7
    assert look_up(pitches, neighbors=7)(TUNE[6], pitches[8:15], likely=[7]).note == 15


def test_accuracy_falls_away_with_fragments_under_ten_notes():
    assert len(mobile().pitches) == 255
    by_length = [accuracy(answers(fragments(length))) for length in (2, 5, 10, 20, 50)]
    assert by_length == sorted(by_length)
    assert by_length[1] < 0.7 < by_length[2]
    assert by_length[-1] > 0.9


def test_five_faultless_notes_after_a_jump_restore_full_confidence():
    given = answers(fragments(10))
    assert all(answer.confidence == 5 for count, answer in enumerate(given) if count % 10 >= 5)
    assert accuracy([answer for answer in given if answer.confidence == 5]) > 0.98
    assert accuracy([answer for answer in given if answer.confidence <= 2]) < 0.6


def test_underflow_does_far_less_harm_than_replacement_or_overflow():
    replacement, underflow, overflow = (accuracy(answers(with_errors(kind, 0.2))) for kind in ERRORS)
    assert underflow > 0.85
    assert max(replacement, overflow) < underflow - 0.1
