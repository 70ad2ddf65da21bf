import random

import pytest

from scorefollowd.engine.messages import PlayedNote
from scorefollowd.rehearsal.hindsight import search
from scorefollowd.rehearsal.hindsight.align import align_performance
from scorefollowd.rehearsal.performance import Performance
from scorefollowd.score.notation import Jump
from tests.support.pieces import make_piece, melody, perform
from tests.support.programme import tune
from tests.support.rehearsing import blocks, quietly, sound

PITCHES = tune(80)
PIECE = make_piece(melody(PITCHES))


def aligned(notes, piece=PIECE, live=()):
    return align_performance(piece, Performance(sorted(notes)), quietly, live)


def spans(passages):
    return [(passage[0].event, passage[-1].event) for passage in passages]


@pytest.mark.parametrize("seed", range(6))
def test_onsets_are_found_through_rubato_and_mistakes(seed):
    chance = random.Random(seed)
    piece = make_piece(melody([(pitch, pitch - 17, pitch - 24) for pitch in PITCHES]))
    notes, onsets, time, gap = [], [], 1.0, 0.5
    for event in piece.score.events:
        gap = min(0.9, max(0.25, gap * chance.uniform(0.88, 1.14)))
        time += gap + 4 * (chance.random() < 0.03)
        onsets.append(time)
        pitches = [pitch + (chance.random() < 0.05) for pitch in event.pitches if chance.random() > 0.05]
        notes += [PlayedNote(time + chance.uniform(0, 0.03), pitch, 80) for pitch in pitches]
        notes += [PlayedNote(time + gap / 2, chance.randrange(86, 99), 60)] * (chance.random() < 0.1)
    (passage,) = aligned(notes, piece)
    assert [visit.time for visit in passage] == pytest.approx(onsets, abs=0.04)


def test_a_partial_take_with_a_restart_and_a_cut():
    order = [*range(10, 30), *range(20, 40), *range(60, 75)]
    assert spans(aligned(perform(PIECE.score, events=order))) == [(10, 29), (20, 39), (60, 74)]


@pytest.mark.parametrize("order", [[*range(12), *range(20)], [*range(20)]], ids=["taken", "ignored"])
def test_a_written_repeat_is_one_passage(order):
    piece = make_piece(melody(PITCHES[:20], jumps=[Jump(12, 0, "repeat")]))
    (passage,) = aligned(perform(piece.score, events=order), piece)
    assert [visit.event for visit in passage] == order


def test_dropped_notes_are_placed_and_marked():
    notes = [note for note in perform(PIECE.score) if not 11 <= note.time < 14]
    (passage,) = aligned(notes)
    assert [(visit.event, visit.missing) for visit in passage if not visit.heard] == [(n, (0,)) for n in range(20, 26)]
    assert passage[22].time == pytest.approx(12)


def test_other_music_matches_nothing():
    assert aligned([PlayedNote(n / 3, 30 + n * 7 % 20, 80) for n in range(60)]) == []
    assert aligned([]) == []


def test_the_follower_settles_ties_but_cannot_mislead():
    piece = make_piece(melody([*PITCHES[:30], *PITCHES[10:30], *PITCHES[50:]]))
    notes = perform(piece.score, events=range(12, 28))
    for first in (12, 32):
        live = [(1 + n / 2, first + n) for n in range(16)]
        assert spans(aligned(notes, piece, live)) == [(first, first + 15)]
    assert spans(aligned(perform(PIECE.score), live=[(0, 50)])) == [(0, 79)]


def test_a_long_take_is_settled_in_parts_to_the_same_result(monkeypatch):
    notes = perform(PIECE.score, events=[*range(80), *range(30, 80), *range(80)])
    whole = aligned(notes)
    monkeypatch.setattr(search, "MEMORY_CELLS", 0)
    monkeypatch.setattr(search, "_FEWEST_STEPS_KEPT", 32)
    assert aligned(notes) == whole and len(whole) == 3


def test_audio_with_a_restart_and_a_transposition():
    piece = make_piece(melody(PITCHES[:30], tempo=160), transpose=-2)
    order = [*range(14), None, None, None, *range(4, 22)]
    samples = sound([(0.3, None if event is None else PITCHES[event] - 2) for event in order])
    passages = align_performance(piece, Performance(blocks(samples, 0), audio=True), quietly)
    assert spans(passages) == [(0, 13), (4, 21)]
    onsets = [0.5 + 0.3 * n for n, event in enumerate(order) if event is not None]
    assert [visit.time for passage in passages for visit in passage] == pytest.approx(onsets, abs=0.07)


def test_tuning_up_on_the_first_pitch_is_not_the_start():
    samples = sound([(2, PITCHES[0]), (10, None), *((0.4, pitch) for pitch in PITCHES[:10])])
    (passage,) = align_performance(PIECE, Performance(blocks(samples, 0), audio=True), quietly)
    assert passage[0].time > 12.4 and passage[-1].event == 9


def test_silence_matches_nothing():
    assert align_performance(PIECE, Performance(blocks(sound([(3, None)]), 0), audio=True), quietly) == []
