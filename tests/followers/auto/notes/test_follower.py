import random
from dataclasses import replace

import pytest

from scorefollowd.config.load import load_piece
from scorefollowd.config.piece import FollowerChoice
from scorefollowd.engine.messages import Command, PlayedNote
from scorefollowd.followers.auto.notes.follower import NoteFollower
from scorefollowd.followers.auto.settings import AutoSettings
from scorefollowd.rehearsal.performance import Performance
from scorefollowd.rehearsal.replay import replay
from scorefollowd.resources import bundled
from scorefollowd.score.notation import Jump, Note
from tests.support.pieces import cue_names, cue_on_every_event, make_piece, melody, perform, section, sent

TUNE = random.Random(1).sample(range(36, 100), 64)
"""No pitch comes twice."""


def piece_of(notation, **fields):
    return make_piece(notation, cue_on_every_event(notation), **fields)


def marked(piece, index, **marks):
    events = tuple(event._replace(**marks) if at == index else event for at, event in enumerate(piece.score.events))
    return replace(piece, score=replace(piece.score, events=events))


def notes(pitches, start=1.0, every=0.5):
    return [PlayedNote(start + index * every, pitch, 80) for index, pitch in enumerate(pitches) if pitch is not None]


def run(piece, *inputs):
    return list(replay(piece, Performance(sorted((x for some in inputs for x in some), key=lambda x: x.time))))


def fired(outputs):
    return [int(name[1:]) for name in cue_names(outputs)]


def times(outputs):
    return [message.time for message in sent(outputs, "/sf/cue")]


def confidences(outputs, after=0.0):
    return [message.args[2] for message in sent(outputs, "/sf/position") if message.time > after]


def noodling(seed, count, start):
    chance, time, played = random.Random(seed), start, []
    for _ in range(count):
        played.append(PlayedNote(time, chance.randrange(36, 100), 80))
        time += chance.choice([0.1, 0.2, 0.3, 0.5])
    return played


@pytest.mark.parametrize("tempo", [40, 120, 400])
def test_each_cue_fires_on_its_note_and_the_tempo_is_found(tempo):
    outputs = run(piece_of(melody(TUNE)), notes(TUNE, every=60 / tempo))
    assert times(outputs) == [note.time for note in notes(TUNE, every=60 / tempo)]
    assert sent(outputs, "/sf/tempo")[-1].args[0] == pytest.approx(tempo, rel=0.03)
    assert min(confidences(outputs, after=5)) > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_a_chord_fires_on_its_first_note_in_any_order(seed):
    chance = random.Random(seed)
    chords = [tuple(chance.sample(range(48, 72), 4)) for _ in range(20)]
    played = [notes(chance.sample(chord, 4), 1 + index / 2, 0.02) for index, chord in enumerate(chords)]
    assert times(run(piece_of(melody(chords)), *played)) == [1 + index / 2 for index in range(20)]


def test_a_wrong_note_in_time_stands_for_the_right_one():
    played = notes([*TUNE[:8], TUNE[8] + 1, *TUNE[9:12]])
    assert times(run(piece_of(melody(TUNE)), played)) == [note.time for note in played]


def test_the_cue_of_a_missing_note_fires_late_with_the_next():
    cues = sent(run(piece_of(melody(TUNE)), notes([*TUNE[:8], None, *TUNE[9:12]])), "/sf/cue")
    assert [(cue.time, cue.args[2]) for cue in cues[7:11]] == [(4.5, 0), (5.5, 1), (5.5, 0), (6.0, 0)]


def test_an_extra_note_fires_nothing_even_with_the_next_pitch():
    played = notes(TUNE[:12])
    outputs = run(piece_of(melody(TUNE)), played, notes([TUNE[5] + 1], 3.51), notes([TUNE[9]], 5.03))
    assert times(outputs) == [note.time for note in played]


def test_a_late_hand_is_not_a_new_event():
    chords = [(40 + index % 2 * 7, pitch + 30) for index, pitch in enumerate(TUNE[:24])]
    right, left = notes([high for _, high in chords], every=0.15), notes([low for low, _ in chords], 1.07, 0.15)
    assert times(run(piece_of(melody(chords, length=0.3)), right, left)) == [note.time for note in right]


@pytest.mark.parametrize("tuning", [440, 415])
def test_fractional_pitches_are_taken_at_the_tuning(tuning):
    chance = random.Random(2)
    played = notes([pitch + chance.uniform(-0.45, 0.45) - (tuning == 415) for pitch in TUNE])
    outputs = run(piece_of(melody(TUNE), tuning=tuning), played)
    assert times(outputs) == [note.time for note in played]
    assert min(confidences(outputs)) > 0.9


def test_microtones_can_be_told_apart():
    piece = piece_of(melody([60, 60.5, 61]), follower=FollowerChoice("auto", {"pitch_tolerance": 0.25}))
    assert fired(run(marked(piece, 1, wait=True), notes([60, 60.1, 59.9]))) == [0]
    assert fired(run(piece, notes([60, 60.45, 61.1]))) == [0, 1, 2]


@pytest.mark.parametrize(
    ("ornament", "auxiliary", "played"),
    [
        ("trill", (74,), [74, 72] * 10),
        ("", (), [72, 74] * 10),
        ("tremolo", (), [72] * 20),
        ("tremolo", (79,), [72, 79] * 10),
        ("glissando", (91,), list(range(72, 92))),
    ],
)
def test_it_stays_through_an_ornament(ornament, auxiliary, played):
    notation = melody([60, 64, 67, 65, 72, 76, 74, 71], length=[1, 1, 1, 1, 4, 1, 1, 1])
    written = [n._replace(ornament=ornament, auxiliary=auxiliary) if n.pitch == 72 else n for n in notation.notes]
    piece = piece_of(replace(notation, notes=tuple(written)))
    outputs = run(piece, notes([60, 64, 67, 65]), notes(played, 3, 0.1), notes([76, 74, 71], 5))
    assert times(outputs) == [1, 1.5, 2, 2.5, 3, 5, 5.5, 6]
    assert min(confidences(outputs)) > 0.9


@pytest.mark.parametrize("graces", [[], [(2.84, 69), (2.92, 71)], [(2.92, 71)]])
def test_grace_notes_may_be_played_or_not(graces):
    notation = melody([60, 64, 67, 65, 72, 76])
    notation = replace(notation, notes=(*notation.notes, Note(4, 0, 69, grace=2), Note(4, 0, 71, grace=1)))
    outputs = run(piece_of(notation), notes([60, 64, 67, 65, 72, 76]), [PlayedNote(*each, 60) for each in graces])
    assert times(outputs)[-2:] == [3, 3.5]


@pytest.mark.parametrize("pause", [2, 30, 3600])
def test_a_stop_of_any_length_costs_neither_the_place_nor_the_tempo(pause):
    outputs = run(piece_of(melody(TUNE)), notes(TUNE[:16]), notes(TUNE[16:20], 9 + pause))
    assert times(outputs)[16:] == [9 + pause + index / 2 for index in range(4)]
    assert all(message.args[0] > 100 for message in sent(outputs, "/sf/tempo"))


def test_repeated_notes_are_counted_through_a_ritardando():
    played = [PlayedNote(1 + 0.2 * index + 0.006 * index**2, 60, 80) for index in range(40)]
    assert times(run(piece_of(melody([60] * 40, length=0.5)), played)) == [note.time for note in played]


@pytest.mark.parametrize("order", [[*range(12), *range(10), *range(12, 20)], [*range(20)], [*range(12)] * 3])
def test_repeats_and_endings_may_be_taken_or_not(order):
    piece = piece_of(melody(TUNE[:20], jumps=[Jump(12, 0, "repeat"), Jump(10, 12, "ending")]))
    outputs = run(piece, notes([TUNE[event] for event in order]))
    assert fired(outputs) == order
    assert times(outputs) == [note.time for note in notes(order)]


def test_a_restart_is_found_within_a_few_notes_and_its_cues_fire_again():
    found = fired(run(piece_of(melody(TUNE)), notes(TUNE[:40]), notes(TUNE[10:30], 25)))
    assert found[:40] == list(range(40))
    assert found[40] <= 13
    assert found[40:] == list(range(found[40], 30))


def test_open_form_finds_each_fragment_and_fires_nothing_between():
    fragments = [range(30, 40), range(5, 15), range(50, 60), range(30, 40)]
    played = [notes([TUNE[event] for event in events], 1 + 5 * index, 0.25) for index, events in enumerate(fragments)]
    outputs = run(piece_of(melody(TUNE, length=0.5), open_form=True), *played)
    assert fired(outputs) == [event for events in fragments for event in events]


def test_twin_passages_share_the_confidence_until_they_part():
    twin = TUNE[:16]
    piece = piece_of(melody([*TUNE[16:32], *twin, *TUNE[32:48], *twin, *TUNE[48:]]), open_form=True)
    outputs = run(piece, notes([*twin, *TUNE[48:56]]))
    assert max(confidences(outputs)[:16]) < 0.7
    assert confidences(outputs)[-1] > 0.9
    assert fired(outputs)[-7:] == list(range(65, 72))


def test_a_high_certainty_holds_the_cues_of_twin_passages():
    twin = TUNE[:16]
    notation = melody([*TUNE[16:32], *twin, *TUNE[32:48], *twin, *TUNE[48:]])
    piece = piece_of(notation, open_form=True, follower=FollowerChoice("auto", {"certainty": 0.9}))
    found = fired(run(piece, notes([*twin, *TUNE[48:56]])))
    assert min(found) >= 62
    assert found[-1] == 71


def test_mistakes_do_not_send_it_to_a_twin_that_has_them():
    varied = [*TUNE[:8], TUNE[8] + 1, TUNE[9] - 2, *TUNE[10:24]]
    assert fired(run(piece_of(melody([*TUNE[:24], *TUNE[24:], *varied])), notes(varied))) == list(range(24))


@pytest.mark.parametrize("open_form", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_noodling_reads_low_fires_nothing_and_is_recovered_from(seed, open_form):
    piece = piece_of(melody(TUNE), open_form=open_form)
    outputs = run(piece, notes(TUNE[:10]), noodling(seed, 100, 7), notes(TUNE[10:20], 50))
    during = [output for output in outputs if 9 < output.time < 50]
    assert not fired(during)
    assert sorted(confidences(during))[-10] < 0.1
    assert [message.args[0] for message in sent(outputs, "/sf/state")][-2:] == ["lost", "following"]
    assert fired(outputs)[-8:] == list(range(12, 20))


def test_one_note_of_the_opening_does_not_end_a_free_section():
    notation = melody(TUNE[:24])
    piece = piece_of(notation, sections=[section("free", 8, free=True), section("coda", 12)])
    outputs = run(piece, notes(TUNE[:8]), noodling(3, 30, 6), notes([TUNE[12], 30, 31], 20), notes(TUNE[12:24], 30))
    assert [event for event in fired(outputs) if event >= 12] == list(range(12, 24))
    assert 30 < next(cue.time for cue in sent(outputs, "/sf/cue") if cue.args[0] == "e12") <= 31


def test_any_of_several_openings_is_awaited():
    piece = piece_of(melody(TUNE))
    follower = NoteFollower(piece.score, piece, AutoSettings())
    follower.expect_any([40, 8], 0.0, 120.0)
    reports = [report for note in notes(TUNE[8:14]) for report in follower.hear_note(note.pitch, 80, note.time)]
    assert [report.event for report in reports if report.firm] == [10, 11, 12, 13]


def test_a_free_section_can_end_on_a_single_last_note():
    piece = piece_of(melody(TUNE[:9]), sections=[section("free", 4, free=True), section("end", 8)])
    assert fired(run(piece, notes(TUNE[:4]), notes([30, 31, 33, 32], 5), notes([TUNE[8]], 9)))[-1] == 8


def test_a_wait_mark_is_never_passed_unheard():
    piece = marked(piece_of(melody(TUNE)), 8, wait=True)
    assert fired(run(piece, notes([*TUNE[:8], TUNE[8] + 1, *TUNE[9:30]]))) == list(range(8))
    assert fired(run(piece, notes(TUNE[:8]), notes(TUNE[8:30], 20))) == list(range(30))


@pytest.mark.parametrize("marks", [{"ignore": True}, {"weight": 0.1}, {"notes": None}])
def test_notes_that_may_go_unheard_are_passed_at_once(marks):
    piece = piece_of(melody(TUNE))
    for index in range(8, 13):
        faint = tuple(note._replace(weight=0.2) for note in piece.score.events[index].notes)
        piece = marked(piece, index, **({"notes": faint} if "notes" in marks else marks))
    played = notes([*TUNE[:8], *[None] * 5, *TUNE[13:16]])
    assert times(run(piece, played))[13] == 7.5
    assert times(run(piece_of(melody(TUNE)), played))[13] > 7.5


def test_a_profiles_stretch_says_when_the_next_note_is_due():
    piece = piece_of(melody([*TUNE[:8], 60, 60, 62]))
    played = notes([*TUNE[:8], 60]), notes([60], 5.5), notes([60, 62], 8)
    assert times(run(piece, *played))[9] == 5.5
    assert times(run(marked(piece, 8, stretch=6.0), *played))[9] == 8


@pytest.mark.parametrize("gone_on", [0, 3, 12])
def test_after_a_crash_it_finds_a_player_who_went_on(gone_on):
    piece = piece_of(melody(TUNE, length=0.5))
    follower = NoteFollower(piece.score, piece, AutoSettings())
    follower.resume(20, 10.0, 10.1 + gone_on / 4, 120.0)
    played = notes(TUNE[21 + gone_on :][:3], 10.25 + gone_on / 4, 0.25)
    last = [report for note in played for report in follower.hear_note(note.pitch, 80, note.time)][-1]
    assert (last.event, last.firm, last.move.value) == (23 + gone_on, True, "onward")


def test_leaps_can_be_turned_off_live():
    played = notes(TUNE[:10]), notes(TUNE[40:50], 10)
    assert fired(run(piece_of(melody(TUNE)), *played))[-1] == 49
    assert max(fired(run(piece_of(melody(TUNE)), *played, [Command(7, "/sf/set", ("leaps", 0))]))) < 20


@pytest.mark.parametrize("seed", range(15))
def test_any_notes_on_any_score_give_valid_reports(seed):
    chance = random.Random(seed)
    items = [chance.choice([None, 60, 60.5, 62, (0, 127), (60, 64, 67)]) for _ in range(chance.randrange(12))] + [60]
    jumps = [Jump(chance.randint(1, len(items)), chance.randrange(len(items)), "repeat") for _ in range(seed % 4)]
    piece = piece_of(melody(items, length=chance.choice([0.01, 1]), jumps=jumps), open_form=seed % 2)
    follower, time, count = NoteFollower(piece.score, piece, AutoSettings()), 0.0, len(piece.score.events)
    for _ in range(300):
        time += chance.choice([0, 0.01, 0.5, 0.5, 1e4])
        if chance.random() < 0.01:
            follower.expect(chance.randrange(count), time, chance.uniform(1, 999))
        elif chance.random() < 0.01:
            follower.expect_any([chance.randrange(count)], time, chance.uniform(1, 999))
        elif chance.random() < 0.02:
            follower.resume(chance.randrange(count), time - chance.random(), time, chance.uniform(1, 999))
        reports = [*follower.hear_note(chance.choice([0, 60, 60.3, 62, 64, 67, 127]), 80, time)]
        reports += follower.wake(time) if follower.deadline else ()
        for report in reports:
            assert piece.score.events[report.event].notes
            assert report.onset <= time
            assert 0 <= report.confidence <= 1
            assert 0 < report.tempo < 1e4


@pytest.mark.parametrize("name", ["demo", "flute", "song"])
def test_each_example_fires_all_its_cues_on_time(name):
    piece = load_piece(bundled("configs") / f"{name}.yaml")
    outputs = run(piece, perform(piece.score, tempo=piece.score.events[0].tempo * 0.9))
    assert [(cue.args[0], cue.args[2]) for cue in sent(outputs, "/sf/cue")] == [(cue.name, 0) for cue in piece.cues]


def test_a_restart_goes_to_the_nearer_of_two_twins():
    varied = [*TUNE[:4], TUNE[4] + 1, *TUNE[5:24]]
    piece = piece_of(melody([*TUNE, *[30, 31, 33] * 80, *varied]))
    found = fired(run(piece, notes(TUNE[:30]), notes(varied[3:], 20)))
    assert found[-1] == 23
    assert max(found) < 32


def test_a_repeated_figure_that_is_not_in_the_score_reads_low():
    piece = piece_of(melody([*TUNE[:8], (60, 64, 67), *TUNE[8:]]))
    figure = [(48, 59), (55, 66), (52, 62), (55, 69)] * 20
    played = [notes(voice, 6, 0.1) for voice in zip(*figure, strict=True)]
    assert max(confidences(run(piece, notes(TUNE[:8]), notes([60], 5), *played), after=8)) < 0.5


def test_cues_passed_in_a_short_deafness_fire_late_even_in_fast_music():
    piece = piece_of(melody(TUNE, tempo=480))
    deaf = [Command(3.01, "/sf/listen", (0,)), Command(5.49, "/sf/listen", (1,))]
    assert fired(run(piece, notes(TUNE, every=0.125), deaf)) == list(range(64))


def test_coming_back_to_a_player_who_never_stopped_fires_nothing_twice():
    piece = piece_of(melody(TUNE, length=0.5))
    played = notes([*TUNE[:20], *TUNE[20:30], *TUNE[20:]], every=0.25)
    assert fired(run(piece, played)) == list(range(64))


def test_unrelated_notes_in_perfect_time_fire_nothing():
    scale = [60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79, 81, 83]
    outputs = run(piece_of(melody(scale)), notes([*scale[:4], 49, 90, 54, 85, 44, 58]))
    assert fired(outputs) == [0, 1, 2, 3]
    assert max(confidences(outputs)[-3:]) < 0.3


def test_in_open_form_the_opening_fragment_may_come_again_without_a_break():
    order = [*range(24), *range(10, 24)]
    played = notes([TUNE[event] for event in order], every=0.25)
    assert fired(run(piece_of(melody(TUNE, length=0.5), open_form=True), played)) == order


@pytest.mark.parametrize("every", [0.1, 0.25, 0.5])
@pytest.mark.parametrize("back", [3, 10, 17])
def test_a_restart_in_strict_time_fires_nothing_ahead(every, back):
    played = notes([*TUNE[:24], *TUNE[back:30]], start=4, every=every)
    cues = sent(run(piece_of(melody(TUNE, tempo=60 / every)), played), "/sf/cue")
    assert [cue.time for cue in cues if cue.args[1] > 24] == [note.time for note in played[-6:]]
