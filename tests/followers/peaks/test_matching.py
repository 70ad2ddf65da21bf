import numpy as np
import pytest

from scorefollowd.followers.peaks.itinerary import Itinerary
from scorefollowd.followers.peaks.presumed import Accents, part_weight, total_velocity
from scorefollowd.followers.peaks.settings import PeaksSettings
from scorefollowd.followers.peaks.stretch import Line, Segment, stretch_match
from scorefollowd.score.build import build_score
from scorefollowd.score.model import Event
from scorefollowd.score.notation import Jump, Note, Part
from tests.support.pieces import melody

TIMES = np.arange(0, 12, 0.01)
PEAKS = np.array([0.5, 1.5, 2, 2.5, 3.5, 4.25, 4.5, 5.5])
PLAIN = PeaksSettings(inertia=0)


def pressure(times, heights=1.0):
    return (heights * np.exp(-0.5 * ((TIMES[:, None] - times) / 0.04) ** 2)).sum(axis=1)


def test_figure_2_total_velocity_and_its_threshold():
    weights = [part_weight(Part("Flute"), {}), part_weight(Part("Trumpet"), {})]
    flute, trumpet = Note(0, 1, 72, 0, 64), Note(0, 1, 60, 1, 64)
    totals = [total_velocity(Event(0, 1, notes), weights) for notes in [(flute, trumpet), (flute,), (flute, trumpet)]]
    assert totals == [512, 128, 512]
    assert Accents(np.array([0, 0.5, 1]), np.array(totals)).peaks(1.15).tolist() == [0, 1]


def test_weights_come_from_the_settings_then_the_name_then_the_program():
    assert part_weight(Part("Flute 2"), {"FLUTE": 9, "flute 2": 7}) == 7
    assert part_weight(Part("piccolotrumpet", program=73), {}) == 6
    assert part_weight(Part("", program=73), {}) == 2


def test_even_chords_are_all_peaks():
    assert len(Accents(np.arange(5.0), np.ones(5)).peaks(1.15)) == 5


@pytest.mark.parametrize(("speed", "start"), [(1, 2), (1.1, 2.2), (0.85, 1.6), (1.2, 3.3)])
def test_tempo_and_shift_are_recovered_at_any_gain(speed, start):
    fit = stretch_match(PEAKS, Segment(0, 6, 2, 8), TIMES, 1e-3 * pressure(start + PEAKS / speed), 1.0, PLAIN)
    assert fit.line.speed == pytest.approx(speed, rel=0.01)
    assert fit.line.time_at(0) == pytest.approx(start, abs=0.04)
    assert fit.correlation > 0.9


def test_figure_4_a_large_peak_nearby_does_not_bend_the_rhythm():
    sound = pressure(2 + PEAKS) + pressure(np.array([4.2]), 2.0)
    line = stretch_match(PEAKS, Segment(0, 6, 2, 8), TIMES, sound, 1.0, PLAIN).line
    assert [line.time_at(peak) for peak in PEAKS] == pytest.approx(2 + PEAKS, abs=0.04)


def test_equation_5():
    assert Line(speed=1.5, time=10, score_time=4).score_time_at(12) == 7


def test_a_segment_without_peaks_gives_no_match():
    assert stretch_match(PEAKS, Segment(6, 9, 6, 9), TIMES, pressure(PEAKS), 1.0, PLAIN) is None


@pytest.mark.parametrize(
    ("jumps", "order"),
    [
        ([Jump(3, 0, "repeat"), Jump(2, 3, "ending")], "0120134"),
        ([Jump(2, 0, "repeat"), Jump(5, 0, "da capo"), Jump(5, 2, "repeat")], "010123423401234"),
        ([Jump(1, 4, "coda"), Jump(2, 0, "repeat"), Jump(4, 0, "da capo")], "01012304"),
    ],
    ids=["endings", "a repeat before a da capo", "a coda within a repeat"],
)
def test_jumps_are_taken_as_written(jumps, order):
    itinerary = Itinerary(build_score(melody(range(60, 65), jumps=jumps)))
    assert itinerary.events[: itinerary.end] == list(map(int, order))
    assert itinerary.seconds[: itinerary.end] == pytest.approx(np.arange(len(order)) / 2)
