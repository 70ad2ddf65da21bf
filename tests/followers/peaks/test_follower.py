import random
from functools import cache

import numpy as np
import pytest

from scorefollowd.hearing.signal import RATE_HZ
from scorefollowd.score.build import build_score
from tests.support.pieces import melody
from tests.support.published import follower, hops, noise, phrase, struck

_CHANCE = random.Random(3)
RHYTHM = melody([(48, 55, 64)] * 30, length=_CHANCE.choices([0.5, 1, 1.5], k=30))
SCORE = build_score(RHYTHM)


@cache
def performance(speed):
    onsets = 1 + np.array(SCORE.quarters) / 2 / speed
    return onsets, struck(SCORE, onsets, onsets[-1])


def heard(peaks, sound, start=0.0):
    return {report.event: time for hop, time in hops(sound, start) for report in peaks.hear_audio(hop, time)}


@pytest.mark.parametrize(("speed", "gain"), [(0.87, 1), (1.15, 0.01)])
def test_it_finds_the_tempo_and_then_fires_on_time(speed, gain):
    onsets, sound = performance(speed)
    fired = heard(follower("peaks", RHYTHM), sound * gain)
    assert list(fired) == list(range(30))
    assert list(fired.values())[8:] == pytest.approx(onsets[8:], abs=0.08)


def test_it_holds_through_a_stop_and_goes_on_from_there():
    onsets, sound = performance(1)
    cut = round(onsets[15] * RATE_HZ)
    fired = heard(follower("peaks", RHYTHM), np.concatenate([sound[:cut], noise(5, 1e-4), sound[cut:]]))
    assert fired[17] > onsets[15] + 5
    assert [fired[event] for event in range(25, 30)] == pytest.approx(onsets[25:] + 5, abs=0.1)


@pytest.mark.parametrize("marks", [{15: {"wait": True}}, {14: {"fermata": True}}])
def test_a_wait_or_fermata_lasts_until_an_accent(marks):
    onsets = performance(1)[0] + 2 * (np.arange(30) >= 15)
    fired = heard(follower("peaks", RHYTHM, marks), struck(SCORE, onsets, onsets[-1]))
    assert [fired[event] for event in range(15, 30)] == pytest.approx(onsets[15:], abs=0.12)


def test_after_free_music_it_needs_the_rhythm_of_the_opening():
    onsets, sound = performance(1)
    peaks = follower("peaks", RHYTHM)
    peaks.expect_any([0], 0.0, 120.0)
    assert heard(peaks, phrase(range(60, 80), 0.37)) == {}
    fired = heard(peaks, sound, start=8.9)
    assert [fired[event] for event in range(20, 30)] == pytest.approx(onsets[20:] + 8.9, abs=0.08)
