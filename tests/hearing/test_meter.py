import numpy as np
import pytest

from scorefollowd.hearing.meter import CLIPPING, DEAD, FLOOR_DBFS, Meter
from scorefollowd.hearing.resample import Resampler
from scorefollowd.hearing.signal import HOP_SAMPLES, RATE_HZ


def readings(samples):
    meter = Meter()
    return [reading for hop in samples.astype(np.float32).reshape(-1, HOP_SAMPLES) if (reading := meter.feed(hop))]


def tone(pitch, partials, seconds=0.2, rate=RATE_HZ):
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    phase = 2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate
    return sum(0.1 * level * np.sin(n * phase) for n, level in enumerate(partials, 1) if n * hertz < 0.45 * rate)


@pytest.mark.parametrize("partials", [(1,), (1, 0.5, 0.3, 0.2), (0.4, 1, 0.6, 0.3), (1, 0, 0.7, 0, 0.4)])
def test_the_pitch_is_right_to_a_tenth_of_a_semitone_from_cello_to_flute(partials):
    pitches = np.arange(36, 98, 1.3)
    assert [readings(tone(pitch, partials))[-1].pitch for pitch in pitches] == pytest.approx(pitches, abs=0.1)


def test_noise_has_a_level_and_no_pitch():
    for reading in readings(np.random.default_rng(0).normal(0, 0.01, RATE_HZ)):
        assert reading == (pytest.approx(-40, abs=0.5), None, "")


def test_a_steady_offset_is_a_dead_input():
    found = readings(np.full(6 * RATE_HZ, 0.25))
    assert (found[0], found[-1].warning) == ((FLOOR_DBFS, None, ""), DEAD)


@pytest.mark.parametrize(("gain", "warning"), [(9, ""), (12, CLIPPING)])
def test_clipping_at_the_devices_rate_is_still_seen_after_resampling(gain, warning):
    samples = Resampler(48_000).feed(np.clip(gain * tone(69, (1,), rate=48_000), -1, 1))
    assert readings(samples)[-1].warning == warning
