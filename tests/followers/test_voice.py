import numpy as np
import pytest

from scorefollowd.hearing.pitch import Reading
from tests.support.pieces import melody
from tests.support.published import TUNE, cue_times, cued_piece, follower, phrase, play, reached

SILENT = Reading(None, 0.0, sounding=False)


def sing(voice, *stretches):
    """Each stretch is a pitch, or None for silence, and its hops. Returns (hop, event) of each new event."""
    readings = [SILENT if pitch is None else Reading(pitch, 1.0) for pitch, hops in stretches for _ in range(hops)]
    fired = {}
    for hop, reading in enumerate(readings):
        for event in reached(voice.hear_reading(reading, hop / 100)):
            fired.setdefault(event, hop)
    return [(hop, event) for event, hop in fired.items()]


@pytest.mark.parametrize(("error", "matched"), [(0.0, True), (0.95, True), (-0.95, True), (1.05, False)])
def test_a_match_is_worth_nothing_at_a_semitone(error, matched):
    assert reached(play(follower("voice", melody([60]), extra_penalty=0), [60 + error])) == [0] * matched


@pytest.mark.parametrize(
    ("pitch", "skip_penalty", "extra_penalty", "events"),
    [(70, 0.4, 0, [2]), (70, 0.6, 0, []), (70.3, 0.4, 0, []), (70, 0.6, 0.3, [2])],
)
def test_value_less_skip_penalties_must_beat_the_extra_note_penalty(pitch, skip_penalty, extra_penalty, events):
    voice = follower("voice", melody([60, 65, 70]), skip_penalty=skip_penalty, extra_penalty=extra_penalty)
    assert reached(play(voice, [pitch])) == events


def test_each_note_has_its_own_skip_penalty():
    assert reached(play(follower("voice", melody([60, 65])), [65])) == [1]
    assert reached(play(follower("voice", melody([60, 65]), {0: {"weight": 5}}), [65])) == []
    assert reached(play(follower("voice", melody([50, 55, 65])), [65])) == []
    assert reached(play(follower("voice", melody([50, 55, 65], length=0.25)), [65])) == [2]


def test_notes_left_unmatched_make_it_readier_to_skip():
    score = melody([50, 55, 60, 65])
    assert reached(play(follower("voice", score), [65])) == []
    assert reached(play(follower("voice", score), [80, 80, 80, 80, 65])) == [3]


@pytest.mark.parametrize(("cents", "hop"), [(39, 45), (41, 74)])
def test_the_fast_trigger_fires_within_40_cents_and_the_slow_matcher_otherwise(cents, hop):
    assert sing(follower("voice", melody([60, 65])), (None, 5), (60, 40), (65 + cents / 100, 40)) == [(5, 0), (hop, 1)]


def test_the_fast_trigger_leaves_the_slow_matcher_where_it_is():
    voice = follower("voice", melody([60, 65, 70]))
    assert sing(voice, (None, 5), (60, 40), (65, 2), (70, 5)) == [(5, 0), (45, 1)]
    assert voice.route.event == 0


def test_a_repeated_pitch_is_triggered_by_its_onset():
    assert sing(follower("voice", melody([60, 60])), (None, 5), (60, 100), (None, 3), (60, 5)) == [(5, 0), (108, 1)]


def test_a_breath_jumps_to_a_written_rest_only_if_extra_rests_are_penalised():
    def place_after_a_breath(**settings):
        voice = follower("voice", melody([60, 65, None, 70]), **settings)
        sing(voice, (None, 5), (60, 40), (None, 50))
        return voice.route.event

    assert place_after_a_breath() == 0
    assert place_after_a_breath(rest_extra_penalty=2) == 1


@pytest.mark.parametrize(("silent_hops", "event"), [(50, 2), (3, 0)])
def test_a_rest_that_was_not_heard_has_its_own_skip_penalty(silent_hops, event):
    voice = follower("voice", melody([60, None, 70]), rest_skip_penalty=5)
    sing(voice, (None, 5), (60, 40), (None, silent_hops), (70, 40))
    assert voice.route.event == event


def test_a_singer_with_a_vibrato_of_three_semitones_is_followed_on_time():
    pitches = [60, 67, 62, 69, 69, 64, 72]
    fired = cue_times(cued_piece("voice", melody(pitches), input_kind="audio"), phrase(pitches, 0.8, vibrato=1.5))
    assert [name for name, _ in fired] == [f"e{index}" for index in range(7)]
    assert np.allclose([time for _, time in fired], 1.05 + 0.8 * np.arange(7), atol=0.08)


def test_quick_notes_are_followed_a_posteriori():
    fired = cue_times(cued_piece("voice", melody(TUNE), input_kind="audio"), phrase(TUNE, 0.22))
    assert np.allclose([time for _, time in fired], 1.03 + 0.22 * np.arange(len(TUNE)), atol=0.04)
