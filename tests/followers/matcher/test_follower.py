import random
from dataclasses import replace

import pytest

from scorefollowd.engine.messages import PlayedNote
from scorefollowd.followers.matcher.preprocessor import Preprocessor
from scorefollowd.followers.matcher.settings import MatcherSettings
from scorefollowd.followers.matcher.vectors import ORNAMENT, vector
from scorefollowd.followers.protocol import Move
from scorefollowd.score.build import build_score
from scorefollowd.score.notation import Jump
from tests.support.pieces import cue, make_piece, melody
from tests.support.published import TUNE, cue_times, follower, play, reached

A, B, C, D, E, F = 57, 59, 60, 62, 64, 65
_CHANCE = random.Random(2)
LONG = [tuple(_CHANCE.sample(range(60, 72), 2)) for _ in range(120)]


def ornamented(kind="trill", goal=E):
    """a b c, two quarters of ornament on d, f, and d and e again."""
    notation = melody([A, B, C, D, F, D, E], length=[1, 1, 1, 2, 1, 1, 1])
    notes = list(notation.notes)
    notes[3] = notes[3]._replace(ornament=kind, auxiliary=(goal,))
    return replace(notation, notes=tuple(notes))


def through_preprocessor(notes):
    preprocessor = Preprocessor(build_score(ornamented()))
    preprocessor.inform(2, -0.5, [3], 1.0)
    heard = [preprocessor.hear(pitch, time, MatcherSettings()) for pitch, time in notes]
    return [compound and ("trill" if compound.played & ORNAMENT else compound.played) for compound in heard]


def test_figure_5_a_trill_reaches_the_matcher_as_one_symbol():
    notes = zip([D, E, D, E, D, F], [0, 0.16, 0.32, 0.48, 0.64, 0.8], strict=True)
    assert through_preprocessor(notes) == ["trill", None, None, None, None, vector([F])]


def test_figure_4_a_trill_ends_after_a_long_note_or_at_its_time_but_not_on_a_stray_next_note():
    assert through_preprocessor([(D, 0), (E, 0.1), (D, 0.6)])[-1] == vector([D])
    assert through_preprocessor([(D, 0), (E, 0.3), (D, 0.6), (E, 0.9), (D, 1.05)])[-2:] == [None, vector([D])]
    assert through_preprocessor([(D, 0), (F, 0.1)])[-1] is None


@pytest.mark.parametrize(
    ("notation", "notes"),
    [(ornamented(), [D, E] * 5), (ornamented(), [E, D] * 3), (ornamented("glissando", 76), [61, 64, 65, 67, 69, 74])],
)
def test_figure_3_any_number_of_notes_map_to_the_ornament(notation, notes):
    matcher = follower("matcher", notation)
    reports = play(matcher, [A, B, C]) + play(matcher, notes, start=2.5, gap=1 / len(notes))
    assert reached(reports) == [0, 1, 2, 3]
    assert reached(play(matcher, [F, D, E], start=3.5)) == [4, 5, 6]


def test_a_chord_is_reported_before_it_is_complete_in_any_octave():
    matcher = follower("matcher", melody([(60, 64, 67), (62, 65, 69)]))
    assert [reached(matcher.hear_note(pitch, 80, 1.0)) for pitch in (36, 79, 52)] == [[], [0], []]


def test_wrong_missing_and_extra_notes_are_aligned():
    played = [*TUNE[:2], 90, *TUNE[3:5], *TUNE[6:8], 92, *TUNE[8:11]]
    assert reached(play(follower("matcher", melody(TUNE)), played)) == [0, 1, 3, 4, 6, 7, 8, 9, 10]


def test_a_match_out_of_sequence_is_delayed_by_100_ms():
    matcher = follower("matcher", melody(TUNE))
    play(matcher, TUNE[:1])
    assert reached(matcher.hear_note(TUNE[2], 80, 1.2)) == []
    assert matcher.deadline == pytest.approx(1.3)
    assert [report[:2] for report in matcher.wake(matcher.deadline)] == [(2, 1.2)]
    assert matcher.deadline is None


def test_a_note_within_the_delay_cancels_the_report():
    matcher = follower("matcher", melody(TUNE))
    play(matcher, TUNE[:1])
    assert reached([*matcher.hear_note(TUNE[2], 80, 1.2), *matcher.hear_note(80, 80, 1.27)]) == []
    assert matcher.deadline is None


def test_figure_6_the_delay_does_not_shift_what_follows():
    piece = make_piece(melody(TUNE), [cue("on", 2), cue("between", 2.5)], follower="matcher")
    fired = cue_times(piece, [PlayedNote(1.0, TUNE[0], 80), PlayedNote(2.0, TUNE[2], 80)])
    assert dict(fired) == pytest.approx({"on": 2.1, "between": 2.25}, abs=0.01)


@pytest.mark.parametrize("entry", [4, 60])
def test_figure_1_the_player_may_come_back_where_they_stopped_or_with_the_accompaniment(entry):
    matcher = follower("matcher", melody(LONG), search=False)
    play(matcher, LONG[:4], start=0)
    assert reached(play(matcher, LONG[entry : entry + 3], start=30)) == [entry, entry + 1, entry + 2]


@pytest.mark.parametrize(("search", "found"), [(True, True), (False, False)])
def test_a_skipped_page_is_found_by_searching_the_whole_score(search, found):
    matcher = follower("matcher", melody(LONG), search=search)
    reports = play(matcher, [*LONG[:5], *LONG[80:85], 50, *LONG[86:95]])
    assert (reached(reports)[-1] == 94) == found
    assert any(report.move is Move.LEAP for report in reports) == found


def test_a_repeat_left_out_is_noticed_even_if_both_ways_begin_alike():
    pitches = [60, 62, 64, 65, 67, 60, 62, 69, 71, 66]
    matcher = follower("matcher", melody(pitches, jumps=[Jump(5, 0, "repeat")]))
    assert reached(play(matcher, pitches))[-3:] == [7, 8, 9]


def test_a_repeat_is_followed_though_its_last_note_is_missed():
    matcher = follower("matcher", melody(range(60, 70), jumps=[Jump(5, 0, "repeat")]))
    assert reached(play(matcher, [60, 61, 62, 63, 60, 61, 62])) == [0, 1, 2, 3, 0, 1, 2]
