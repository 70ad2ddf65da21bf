import numpy as np
import pytest

from scorefollowd.hearing.resample import Resampler
from scorefollowd.hearing.signal import RATE_HZ

RATES = [8_000, 11_025, 16_000, 22_050, 44_100, 48_000, 96_000, 192_000, 44_101]


def sine(hertz, rate, delay_s=0.0):
    return 0.5 * np.sin(2 * np.pi * hertz * (np.arange(rate) / rate - delay_s))


@pytest.mark.parametrize("rate", RATES)
def test_a_tone_keeps_its_pitch_and_level_and_is_hardly_delayed(rate):
    out = Resampler(rate).feed(sine(220, rate))
    assert len(out) == RATE_HZ
    errors = [np.abs(out - sine(220, RATE_HZ, delay))[200:].max() for delay in np.arange(0, 0.002, 2e-6)]
    assert min(errors) < 0.002


@pytest.mark.parametrize("rate", RATES)
def test_blocks_of_any_size_give_the_same_samples(rate):
    chance = np.random.default_rng(rate)
    sound = chance.normal(0, 0.2, rate // 2)
    resampler = Resampler(rate)
    blocks = np.split(sound, np.sort(chance.integers(len(sound), size=60)))
    assert np.array_equal(np.concatenate([resampler.feed(block) for block in blocks]), Resampler(rate).feed(sound))


def test_sound_above_the_new_rate_does_not_fold_back():
    assert np.abs(Resampler(48_000).feed(sine(11_000, 48_000))[200:]).max() < 0.001


def test_wild_samples_come_out_as_24_bit_values():
    out = Resampler(44_100).feed(np.tile([np.nan, 9.0, 9.0, np.inf, 0.3], 400)).astype(float) * 2**23
    assert np.array_equal(out, np.rint(out))
    assert out.max() == 2**23 - 1
