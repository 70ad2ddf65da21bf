import numpy as np
import pytest

from scorefollowd.hearing.note_tracker import NoteTracker
from scorefollowd.hearing.pitch import PitchTracker
from tests.support.published import hops, noise, phrase, silence, tone

TIMBRES = {"sine": (1,), "weak fundamental": (0.1, 1, 0.8, 0.5, 0.3), "clarinet": (1, 0.02, 0.7, 0.05, 0.4)}


@pytest.mark.parametrize("timbre", TIMBRES)
@pytest.mark.parametrize("pitch", [31.2, 40.3, 57.13, 69, 83.77, 95.5])
def test_phase_gives_the_pitch_to_a_few_cents(pitch, timbre):
    tracker = PitchTracker(28, 100)
    sound = np.concatenate([silence(0.1), tone(pitch, 0.4, partials=TIMBRES[timbre])]) + noise(0.5, 1e-3)
    assert [tracker.feed(hop) for hop, _ in hops(sound)][-10].pitch == pytest.approx(pitch, abs=0.05)


def tracked(sound):
    tracker = NoteTracker(48, 84)
    return [note for hop, time in hops(sound) for note in tracker.feed(hop, time)]


def test_notes_have_their_onset_pitch_and_end():
    pitches = [60, 61, 61, 73, 66.5]
    notes = tracked(phrase(pitches, 0.3))
    assert [note.velocity > 0 for note in notes] == [True, False] * 5
    assert [note.pitch for note in notes[::2]] == pytest.approx(pitches, abs=0.1)
    assert [note.time for note in notes[::2]] == pytest.approx(1 + 0.3 * np.arange(5), abs=0.03)


def test_a_slur_is_two_notes_and_a_vibrato_one():
    slur = np.concatenate([silence(0.2), tone(60, 0.3, fade=1e-4), tone(61, 0.3, fade=1e-4)])
    assert [round(note.pitch) for note in tracked(slur) if note.velocity] == [60, 61]
    assert [round(note.pitch) for note in tracked(phrase([69], 2, vibrato=0.4)) if note.velocity] == [69]
