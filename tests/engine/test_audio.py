from itertools import pairwise

import numpy as np
import pytest

from scorefollowd.engine.messages import AudioBlock
from scorefollowd.followers.protocol import Report
from scorefollowd.hearing.signal import RATE_HZ
from tests.support.pieces import cue_names, section, sent
from tests.support.puppet import Puppet, Rig, args_of, plain_piece, times_of


def tone(seconds, amplitude=0.1):
    wave = amplitude * np.sin(2 * np.pi * 440 * np.arange(round(seconds * RATE_HZ)) / RATE_HZ)
    return np.clip(wave, -1, 1).astype(np.float32)


def hear(rig, samples, block=160):
    began, outputs = rig.time, []
    for start in range(0, len(samples), block):
        part = samples[start : start + block]
        rig.time = began + (start + len(part)) / RATE_HZ
        outputs += rig.handle(AudioBlock(rig.time, part))
    return outputs


def logged(what):
    return [entry for entry in Puppet.log if entry[1] == what]


@pytest.mark.parametrize("block", [1, 77, 341, 16_000])
def test_the_follower_hears_the_same_hops_at_the_same_times_whatever_the_block_size(block):
    noise = np.random.default_rng(1).normal(0, 0.1, 8000).astype(np.float32)
    hear(Rig(plain_piece(), audio=True), noise)
    expected, Puppet.log = logged("hop"), []
    hear(Rig(plain_piece(), audio=True), noise, block)
    assert logged("hop") == expected
    assert len(expected) == 50


def test_a_cue_is_stamped_with_the_end_of_its_block():
    Puppet.script = [Report(0, 0.0, 120, 1)]
    assert times_of(hear(Rig(plain_piece(), audio=True), tone(0.25), 4000)) == [0.25]


def test_the_position_goes_out_ten_times_a_second_and_at_each_change_of_event():
    rig = Rig(plain_piece(), audio=True)
    hear(rig, tone(1.02), 512)
    assert max(b - a for a, b in pairwise(times_of(rig.outputs, "/sf/position"))) < 0.1
    for event in range(3):
        Puppet.script = [Report(event, rig.time, 120, 1)]
        hear(rig, tone(0.01))
    assert [args[0] for args in args_of(rig.outputs, "/sf/position")[-2:]] == [1, 2]


def test_the_sound_check_needs_no_start():
    rig = Rig(plain_piece(), start=False, audio=True)
    outputs = hear(rig, tone(1))
    assert args_of(outputs, "/sf/level") == [(-23.0,)] * 10
    assert args_of(outputs, "/sf/pitch") == [(69.0,)] * 10
    assert (len(outputs), logged("hop"), logged("overheard")) == (20, [], [])


def test_clipping_and_a_dead_input_are_reported_once_each_time():
    rig = Rig(plain_piece(), audio=True)
    for part in (tone(2, 3.0), tone(6), tone(6, 0), tone(1), tone(1, 3.0)):
        hear(rig, part, 1600)
    assert [text.split()[4] for (text,) in args_of(rig.outputs, "/sf/error")] == ["clipping:", "dead", "clipping:"]
    assert "clipping" in rig.engine.status().warning


def test_the_followers_of_other_sections_overhear():
    hear(Rig(plain_piece(sections=[section("b", 8, follower="other puppet")]), audio=True), tone(0.01))
    assert (logged("overheard"), len(logged("hop"))) == ([("OtherPuppet", "overheard", 0.01)], 1)


def test_a_goto_to_the_note_that_is_sounding_does_not_double_its_cue():
    rig = Rig(plain_piece(), audio=True)
    for _ in range(2):
        Puppet.script = [Report(0, rig.time, 120, 1)]
        hear(rig, tone(0.3))
        rig.send("/sf/goto", "bar", 1)
    assert cue_names(rig.outputs) == ["e0"]


def test_a_failing_audio_follower_is_back_for_the_next_hop():
    rig = Rig(plain_piece(), audio=True)
    Puppet.script = FloatingPointError()
    assert len(sent(hear(rig, tone(0.1)), "/sf/error")) == 1
    assert (len(logged("hop")), len(logged("built"))) == (10, 2)


def test_notes_from_a_patch_are_refused_with_the_way_out():
    assert "--input osc" in Rig(plain_piece(), audio=True).send("/sf/note", 60, 80)[0].args[0]
