import numpy as np
import pytest

from scorefollowd.hearing.ear import Ear
from scorefollowd.hearing.network import FRESH, OFF, YOUNG
from scorefollowd.hearing.spectrum import FRAME_S, LOWEST_PITCH
from tests.support.published import hops, noise, silence, tone


def listen(sound, ear=None):
    ear = ear or Ear()
    return [
        heard
        for hop, _ in hops(sound + noise(len(sound) / 16_000, 1e-4 * abs(sound).max()))
        if (heard := ear.hear(hop))
    ]


def sounding(heard):
    return {LOWEST_PITCH + int(index) for index in np.flatnonzero(heard.stages[OFF] < 0.5)}


@pytest.mark.parametrize("chord", [(40,), (57,), (69,), (91,), (55, 62, 71)])
def test_it_hears_the_notes_and_not_their_partials(chord):
    frames = listen(np.concatenate([silence(0.5), sum(tone(pitch, 0.6, vibrato=0.05) for pitch in chord)]))
    assert sounding(frames[20]) == set()
    assert sounding(frames[42]) == set(chord)


def test_an_attack_is_heard_within_three_frames_and_then_no_more():
    frames = listen(np.concatenate([silence(0.5), tone(72, 0.8)]))
    attacks = [heard.stages[[FRESH, YOUNG], 72 - LOWEST_PITCH].sum() > 0.5 for heard in frames]
    assert 0.5 <= attacks.index(True) * FRAME_S < 0.55
    assert not any(attacks[35:60])


def test_gain_changes_nothing():
    sound = np.concatenate([tone(60, 0.3), silence(0.2), tone(64, 0.3)])
    for loud, quiet in zip(listen(sound), listen(sound / 100), strict=True):
        assert np.allclose(loud.stages, quiet.stages, atol=0.01)


@pytest.mark.parametrize("cents", [-40, 40])
def test_it_finds_the_tuning(cents):
    last = listen(np.concatenate([tone(pitch + cents / 100, 0.5) for pitch in (60, 64, 67, 72) * 3]))[-6]
    assert sounding(last) == {72}
    assert abs(last.deviation[72 - LOWEST_PITCH]) < 0.15


def test_joining_in_the_middle_of_a_note_hears_no_attack():
    ear, sound = Ear(), tone(65, 1.5, vibrato=0.1)
    for hop, _ in hops(sound[:8_000]):
        ear.overhear(hop)
    assert max(heard.stages[FRESH].max() for heard in listen(sound[8_000:20_000], ear)) < 0.3


def test_digital_silence_and_full_scale_noise_give_finite_chances():
    ear, sound = Ear(), np.concatenate([silence(0.3), np.sign(noise(0.3)), silence(0.5)])
    assert all(np.isfinite(heard.stages).all() for hop, _ in hops(sound) if (heard := ear.hear(hop)))
