import pytest

from scorefollowd.followers.skiplist import Written
from tests.support.pieces import melody
from tests.support.published import TUNE, follower, play, reached

A, B, C, D = 57, 59, 60, 62


def figure_one():
    """a-b-c-d three times, with the fifth note current, b and d skipped, and a window that ends on the tenth."""
    skiplist = follower("skiplist", melody([A, B, C, D] * 3, length=0.2), skip_number=2, skip_time=0.3)
    skiplist.resume(3, 0.0, 0.0, 120)
    skiplist.skipped = [Written(B, 1, -0.2), Written(D, 3, 0.0)]
    return skiplist


@pytest.mark.parametrize(("pitch", "left"), [(B, [D]), (D, [B])])
def test_figure_1_b_and_d_are_eaten_by_the_skip_list(pitch, left):
    skiplist = figure_one()
    assert reached(play(skiplist, [pitch])) == []
    assert [note.pitch for note in skiplist.skipped] == left


@pytest.mark.parametrize(("pitch", "number"), [(A, 5), (C, 7)])
def test_figure_1_a_and_c_match_the_fifth_and_seventh_notes(pitch, number):
    assert reached(play(figure_one(), [pitch])) == [number - 1]


@pytest.mark.parametrize(("number", "matches"), [(10, True), (11, False)])
def test_figure_1_the_window_ends_on_the_tenth_note(number, matches):
    skiplist = follower("skiplist", melody(TUNE[:12], length=0.2), skip_number=2, skip_time=0.3)
    play(skiplist, TUNE[:4])
    assert reached(play(skiplist, [TUNE[number - 1]])) == [number - 1] * matches


@pytest.mark.parametrize("skip_number", [0, 1, 2, 3])
def test_skip_number_is_how_many_notes_may_be_left_out(skip_number):
    def after_omitting(count):
        return reached(play(follower("skiplist", melody(TUNE), skip_number=skip_number), [TUNE[0], TUNE[count + 1]]))

    assert after_omitting(skip_number) == [0, skip_number + 1]
    assert after_omitting(skip_number + 1) == [0]


def test_a_skipped_note_is_forgotten_after_the_skip_time():
    assert reached(play(follower("skiplist", melody([60, 62, 64, 62])), [60, 64, 62])) == [0, 2, 3]
    assert reached(play(follower("skiplist", melody([60, 62, 64, 62], length=0.2)), [60, 64, 62])) == [0, 2]


def test_a_chord_is_collected_in_any_order_even_after_the_last_note():
    chord = (48, 55, 60, 64, 67)
    skiplist = follower("skiplist", melody([chord, chord]), skip_number=0)
    assert reached(play(skiplist, [chord[::-1]])) == [0]
    assert reached(play(skiplist, [(67, 48)])) == [1]
    assert [note.pitch for note in skiplist.skipped] == [55, 60, 64]
    play(skiplist, [(64, 55, 60)])
    assert skiplist.skipped == []


def test_octave_errors_are_optional():
    assert reached(play(follower("skiplist", melody(TUNE[:3])), [72, 50])) == []
    assert reached(play(follower("skiplist", melody(TUNE[:3]), octave_errors=True), [72, 50, 88])) == [0, 1]


def test_forcing_notes_make_it_await_the_note_before_them():
    score = melody([60, 62, 1, 1, 64])
    assert reached(play(follower("skiplist", score), [60, 64])) == [0]
    assert reached(play(follower("skiplist", score), [60, 62, 64])) == [0, 1, 4]


def test_a_subset_of_the_notes_can_be_followed():
    run = {index: {"ignore": True} for index in range(1, 9)}
    assert reached(play(follower("skiplist", melody(TUNE), run), [TUNE[0], TUNE[3], TUNE[9]])) == [0, 9]
    chords = melody([(48, 60), (50, 62), (52, 64)])
    assert reached(play(follower("skiplist", chords, subset="top"), [48, 60, 50, 52])) == [0]
    assert reached(play(follower("skiplist", chords, subset="bottom"), [48, 62, 52])) == [0, 2]


def test_quarter_tones_are_told_apart_with_a_narrow_tolerance():
    assert reached(play(follower("skiplist", melody([60, 60.5, 61]), tolerance=0.25), [60.4])) == [1]
