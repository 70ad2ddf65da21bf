import numpy as np
import pytest

from scorefollowd.hearing.attacks import AttackDetector
from scorefollowd.hearing.pitch import Reading
from scorefollowd.hearing.sung_notes import SungNoteDetector

SILENT = Reading(None, 0.0, sounding=False)


def attacks(powers):
    detector = AttackDetector()
    return sum(detector.feed(power) for power in powers)


@pytest.mark.parametrize(("factor", "hops"), [(2, 5), (3, 10), (4, 20)])
def test_each_of_the_three_rises_is_an_onset(factor, hops):
    assert attacks([1] * 30 + list(np.geomspace(1, factor * 1.02, hops + 1))) == 1
    assert attacks([1] * 30 + list(np.geomspace(1, factor * 0.98, hops + 1))) == 0


def test_a_second_onset_needs_a_drop_first():
    assert attacks([1, 10, 100, 1000]) == 1
    assert attacks([1, 10, 100, 20, 100]) == 2


def notes(readings, attack_hops=(0,)):
    detector = SungNoteDetector(0.3, 4)
    found = [(hop, detector.feed(reading, hop in attack_hops, hop / 100)) for hop, reading in enumerate(readings)]
    return [(hop, round(note.pitch, 1), note.ongoing) for hop, note in found if note]


def sung(pitches):
    return [Reading(pitch, 1.0) for pitch in pitches]


def vibrato(centre, depth):
    return sung(centre + depth * np.sin(2 * np.pi * 6.5 * np.arange(100) / 100))


def test_an_ongoing_note_is_the_middle_of_its_vibrato_after_300_ms():
    assert notes(vibrato(60.3, 1.8)) == [(30, pytest.approx(60.3, abs=0.1), True)]


def test_a_wider_excursion_makes_no_ongoing_note():
    assert notes(vibrato(60, 2.2)) == []


def test_a_scoop_does_not_flatten_the_note():
    assert notes(sung([*np.linspace(57, 60, 8), *[60] * 30])) == [(30, 60, True)]


@pytest.mark.parametrize(("step", "count"), [(1.9, 1), (2.1, 2)])
def test_a_note_is_on_until_the_pitch_strays_by_half_the_excursion(step, count):
    assert len(notes(sung([60] * 40 + [60 + step] * 40))) == count


def test_an_onset_or_a_lost_pitch_turns_the_note_off():
    assert notes(sung([60] * 80), attack_hops=(0, 40)) == [(30, 60, True), (70, 60, True)]
    assert notes(sung([60] * 40 + [None] + [60] * 40)) == [(30, 60, True), (70, 60, True)]


def test_a_short_note_is_reported_afterwards_at_its_loudest_pitch():
    short = [*sung([59] * 8), Reading(60.2, 2.0), Reading(None, 3.0), *sung([61] * 5)]
    assert notes([*short, SILENT]) == [(15, 60.2, False)]
    assert notes([*short, *sung([70])], attack_hops=(0, 15)) == [(15, 60.2, False)]
