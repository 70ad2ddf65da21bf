import pickle
import random
import unicodedata

import pytest
import yaml

from scorefollowd.config import yaml_tree
from scorefollowd.config.load import fingerprint, load_piece
from scorefollowd.config.piece import Ramp, Send
from scorefollowd.errors import UserError
from scorefollowd.score.notation import Delay, Jump, Tempo
from tests.support.damage import damaged_bytes, damaged_words
from tests.support.scores import direction, metre, midi, musicxml, note, played, track

DUO = musicxml(
    metre(2, 4) + note("C5"),
    note("E5", 0) + note("D5") + note("r"),
    direction("<rehearsal>B</rehearsal>", 'tempo="60"') + note("E5") + note("F5"),
    note("G5", 24),
    numbers=[0, 1, 2, 3],
    Piano=[note("C3"), note("G3", 24), note("C3", 24), note("C3", 24)],
)
FULL = """\
title: Étude
score: duo.xml
follow: {parts: [FLUTE]}
accompaniment: {tracks: 2, on_stop: Continue}
instrument: Bass_Clarinet
tuning: 442 Hz
transpose: -2
tempo: 72
form: Open
input:
  kind: audio
follower: {name: SkipList, skip_number: 2, skip_time: 200 ms}
sections:
  - {name: coda, at: {bar: 3}, next: [Tutti]}
  - {name: tutti, at: {bar: 1}, follower: peaks, free: yes}
marks:
  - {at: {bar: 2}, wait: true, trill: true}
  - {at: {bar: 2, beat: 2}, until: {bar: 3}, weight: 0.5, ignore: true}
  - {at: {event: 0}, glissando: G5}
cues:
  - name: freeze
    at: {label: B, pass: 2}
    missed: skip
    actions:
      - {send: /a, args: [1, 0.5, a, "1", no, true, 1:30], after: 1.5 beats, to: sampler}
      - {ramp: /b, from: 0, target: 1, over: 0.2s}
  - {name: first, at: {quarter: 0}}
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "duo.xml").write_text(DUO)

    def load(content, score="duo.xml"):
        if isinstance(content, str):
            content = (content if "score:" in content else f"score: {score}\n{content}").encode()
        (tmp_path / "piece.yaml").write_bytes(content)
        return load_piece(tmp_path / "piece.yaml")

    return load


def test_every_key(load):
    piece = load(FULL)
    assert (piece.name, piece.title, piece.instrument.name) == ("piece", "Étude", "bass clarinet")
    assert (piece.tuning, piece.transpose, piece.open_form, piece.input_kind) == (442, -2, True, "audio")
    assert [event.pitches for event in piece.score.events] == [(72,), (76,), (74,), (), (76,), (77,), (79,)]
    assert piece.score.tempi == (Tempo(0, 72), Tempo(3, 60))
    assert ([each.pitch for each in piece.accompaniment.notes], piece.accompaniment.on_stop) == (
        [48, 55, 48, 48],
        "continue",
    )
    assert (piece.follower.name, piece.follower.settings) == ("skiplist", {"skip_number": 2, "skip_time": 0.2})
    assert piece.follower.lines["skip_time"] == 12
    assert pickle.loads(pickle.dumps(piece)) == piece


def test_cues_are_in_score_order_with_typed_actions(load):
    first, freeze = load(FULL).cues
    assert (first.name, freeze.quarter, freeze.event, freeze.only_pass, freeze.missed) == ("first", 3, 4, 2, "skip")
    send = Send("/a", (1, 0.5, "a", "1", "no", 1, "1:30"), Delay(quarters=1.5), "sampler")
    assert repr(freeze.actions) == repr((send, Ramp("/b", 0.0, 1.0, Delay(0.2))))


def test_sections_begin_with_their_grace_notes_and_next_is_a_jump(load):
    piece = load(FULL)
    assert [(each.name, each.event, each.free) for each in piece.sections] == [("tutti", 1, True), ("coda", 6, False)]
    assert piece.sections[0].follower.name == "peaks"
    assert piece.score.jumps == (Jump(7, 1, "jump"),)
    assert [edge.target for edge in piece.score.edges(6)] == [1]


def test_several_sections_may_begin_in_one_rest(load, tmp_path):
    (tmp_path / "a.txt").write_text("NOTE C4 1\nREST 11\nNOTE D4 1")
    sections = ", ".join(f"{{name: {bar}, at: {{bar: {bar}}}}}" for bar in (2, 3, 4))
    assert [each.quarter for each in load(f"sections: [{sections}]", "a.txt").sections] == [4, 8, 12]


def test_curly_quotes_are_quotes(load):
    (cue,) = load("cues: {name: \u201cgo\u201d, at: {bar: 1}, actions: {send: /a, args: \u20181\u2019}}").cues
    assert (cue.name, cue.actions[0].args) == ("go", ("1",))


def test_a_stray_byte_does_not_garble_the_rest(load):
    piece = load("score: duo.xml\ntitle: Flûte ".encode() + b"\xe9")
    assert piece.title == "Flûte é" and "line 2: not UTF-8" in piece.warnings[0]


def test_marks(load):
    events = load(FULL).score.events
    assert [(event.wait, event.ignore, event.weight) for event in events[4:]] == [(1, 0, 1), (0, 1, 0.5), (0, 1, 0.5)]
    assert (events[4].notes[0].ornament, events[4].notes[0].auxiliary) == ("trill", (77, 78))
    assert (events[0].notes[0].ornament, events[0].notes[0].auxiliary) == ("glissando", (79,))


def test_all_parts_but_the_accompaniment_are_followed_by_default(load):
    assert load("").score.events[0].pitches == (48, 72)
    assert load("accompaniment: {parts: piano}").score.events[0].pitches == (72,)


@pytest.mark.parametrize(
    ("place", "spot"),
    [
        ("bar: 0", (0, 0, 0)),
        ("bar: 0, beat: 2", (0, 0, 0)),
        ("bar: 1", (1, 2, 0)),
        ("event: 1", (1, 1, 0)),
        ("bar: 1, beat: 2", (2, 3, 0)),
        ("bar: 2, beat: 3/2", (3.5, 4, 0.5)),
        ("label: b", (3, 4, 0)),
        ("quarter: 2.99", (3, 4, 0)),
        ("quarter: 3.01", (3, 4, 0)),
        ("quarter: 7", (7, 6, 2)),
    ],
)
def test_places(load, place, spot):
    (cue,) = load(f"follow: {{parts: Flute}}\ncues: [{{name: a, at: {{{place}}}}}]").cues
    assert (cue.quarter, cue.event, cue.offset) == spot


def test_a_cue_on_any_note_of_a_played_chord_is_on_the_chord(load, tmp_path):
    (tmp_path / "a.mid").write_bytes(midi(track(*played((7, 450, 48), (463, 400, 60), (477, 400, 64), (497, 400, 67)))))
    cues = ", ".join(f"{{name: c{tick}, at: {{quarter: {tick / 480}}}}}" for tick in (463, 480, 497))
    assert [(cue.quarter, cue.event, cue.offset) for cue in load(f"cues: [{cues}]", "a.mid").cues] == [(1, 1, 0)] * 3


def test_the_cues_of_a_text_score_join_those_of_the_piece(load, tmp_path):
    (tmp_path / "a.txt").write_text("NOTE D4 0\nlamp 1\nNOTE C4 1\nNOTE -C4 1 held\nlamp 0\nloop 1 {}")
    piece = load("cues: [{name: own, at: {quarter: 0}}]", "a.txt")
    assert [(cue.name, cue.event, cue.offset) for cue in piece.cues] == [("cue1", 0, 0), ("own", 1, 0), ("held", 1, 1)]
    assert piece.warnings[0].startswith("a.txt: line 6: ")


def test_explode_follows_channel_1(load, tmp_path):
    (tmp_path / "a.mid").write_bytes(midi(track(*played((0, 480, 60)), *played((0, 480, 40), channel=2))))
    piece = load("follow: {explode: true}", "a.mid")
    assert (piece.score.events[0].pitches, len(piece.cues)) == ((60,), 1)


def test_a_bare_score_of_drums_is_followed_with_a_warning(tmp_path):
    (tmp_path / "a.MID").write_bytes(midi(track(*played((0, 480, 38), channel=10))))
    piece = load_piece(tmp_path / "a.MID")
    assert piece.score.events[0].pitches == (38,) and "unpitched" in piece.warnings[0]


@pytest.mark.parametrize("name", ["12", "no", "on", "null", "1:30", "1.10", "007", "2024-01-02"])
def test_names_stay_as_typed(load, name):
    assert load(f"cues:\n- name: {name}\n  at: {{bar: 1}}").cues[0].name == name


@pytest.mark.parametrize("typed", ["200ms", "200 ms", "0.2s", ".2 S", "1/5 sec", "'200\u00a0ms'"])
def test_durations(load, typed):
    piece = load(f"cues: {{name: a, at: {{bar: 1}}, actions: {{send: /a, after: {typed}}}}}")
    assert piece.cues[0].actions[0].after == Delay(0.2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(load, encoding):
    piece = load(FULL.replace("\n", "\r\n").encode(encoding))
    assert (piece.title, piece.cues) == ("Étude", load(FULL).cues)
    assert bool(piece.warnings) == (encoding == "cp1252")


def test_paths_from_other_systems(load, tmp_path):
    (tmp_path / "Scores").mkdir()
    (tmp_path / "Scores" / unicodedata.normalize("NFD", "Été.txt")).write_text("NOTE 61 1")
    assert load("score: .\\scores\\été.txt").score.events[0].pitches == (61,)


def test_aliases_merges_and_empty_keys(load):
    piece = load("tempo:\nmarks:\ncues:\n- &a {name: a, at: {bar: 1}, missed: skip}\n- {<<: *a, name: b}")
    assert [(cue.name, cue.missed) for cue in piece.cues] == [("a", "skip"), ("b", "skip")]


def test_the_fingerprint_follows_the_files(load, tmp_path):
    piece = load("")
    assert fingerprint(piece.sources) == piece.fingerprint != load("tempo: 50").fingerprint
    (tmp_path / "duo.xml").write_text(DUO + "\n")
    assert load("").fingerprint != piece.fingerprint


CUE = "cues:\n- {{name: a, at: {{bar: 1}}, actions: [{{{}}}]}}".format
AT = "cues:\n- {{name: a, at: {{{}}}}}".format
ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(9))


@pytest.mark.parametrize("parser", [yaml_tree._Parser, yaml.BaseLoader], ids=["default", "pure"])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("tempi: 60", 2, 'unknown key "tempi"; did you mean "tempo"?'),
        ("cues:\n- at: {bar: 1}\n  nmae: a", 4, 'unknown key "nmae" in "cues"; did you mean "name"?'),
        (AT("bar:1"), 3, 'put a space after the ":"'),
        (AT("quarter: 1,5"), 3, "write decimals with a point"),
        ("tempo: 72,5", 2, "write decimals with a point"),
        ("tempo: .nan", 2, "tempo: must be a number"),
        ("tempo: 0", 2, "tempo: must be greater than or equal to 1"),
        ("tempo: 60\ntempo: 70", 3, "given twice; it is also on line 2"),
        ("form: opne", 2, 'did you mean "open"?'),
        ("instrument: flaute", 2, 'did you mean "flute"?'),
        ("follow: {parts: [Pianno]}", 2, 'did you mean "Piano"?'),
        ("follow: {tracks: 3}", 2, "no notes on track 3; it has some on 1, 2"),
        ("accompaniment: {tracks: [1, 2]}", 2, "none to follow"),
        ("cues:\n- name: a", 3, '"at" is missing'),
        (AT("bar: 9"), 3, "there is no bar 9: the score has bars 0 to 3"),
        (AT("bar: 1, beat: 3"), 3, "bar 1 has no beat 3"),
        (AT("quarter: 8"), 3, "past the end"),
        (AT("event: 99"), 3, "no event 99"),
        (AT("label: C"), 3, "the choices are: B"),
        (AT("bar: 1, quarter: 1"), 3, "exactly one of"),
        (AT("bar: 1") + "\n- {name: a, at: {bar: 2}}", 4, 'already a cue named "a", on line 3'),
        (CUE("send: /a, after: 200"), 3, "give a number and a unit"),
        (CUE("send: /a, after: -1s"), 3, "out of range"),
        (CUE("send: a"), 3, 'write "/a"'),
        (CUE("send: /a 1"), 3, "values go in args"),
        (CUE("send: /a, args: [9999999999]"), 3, "32 bits"),
        (CUE("ramp: /a, from: 0, over: 1s"), 3, 'a ramp needs "target"'),
        ("sections:\n- {name: a, at: {bar: 1}, next: b}", 3, 'no section "b"'),
        ("marks:\n- {at: {bar: 2, beat: 1.5}, wait: true}", 3, "one does at bar 2, beat 2"),
        ("input:\n\tkind: midi", 3, "spaces, not tabs"),
        ('score: "scores\\duo.xml"', 1, "backslash in double quotes"),
        ('score: "scores\\new.xml"', 1, "backslash in double quotes"),
        ("score: duo.xlm", 1, 'did you mean "duo.xml"?'),
        ("title: One: two", 2, "in quotes"),
        ("input: {kind: midi\ntempo: 60", 2, 'closing "}" is missing'),
        ("title: !!python/name:os.getcwd", 2, "tags are not supported"),
        ("title: " + "[" * 99, 2, "nested too deeply"),
        (ALIASES, 8, "too many values"),
        ("pieces: [a.yaml]", 2, "this is a venue file"),
    ],
)
def test_refusals_name_the_file_the_line_and_the_cause(load, monkeypatch, parser, text, line, cause):
    monkeypatch.setattr(yaml_tree, "_Parser", parser)
    with pytest.raises(UserError) as refusal:
        load(text)
    assert cause in refusal.value.cause
    assert (refusal.value.path.name, refusal.value.line) == ("piece.yaml", line)


def test_any_piece_file_gives_a_piece_or_a_located_error(load):
    rounds, refused = 1000, 0
    for seed in range(rounds):
        chance = random.Random(seed)
        try:
            piece = load(damaged_words(FULL, chance).encode() if seed % 4 else damaged_bytes(FULL.encode(), chance))
        except UserError as error:
            refused += 1
            assert error.path and error.line, seed
        else:
            assert all(0 <= each.event < len(piece.score.events) for each in (*piece.cues, *piece.sections)), seed
    assert 0 < refused < rounds


def test_one_staff_may_be_followed_while_the_other_accompanies(load, tmp_path):
    upper, lower = note("E5") + note("G5"), note("C3", 24, "<staff>2</staff>")
    (tmp_path / "hands.xml").write_text(musicxml(Piano=[f"{upper}<backup><duration>24</duration></backup>{lower}"]))

    def pitches(keys):
        return [event.pitches for event in load(keys, "hands.xml").score.events]

    assert pitches("follow: {parts: Piano}") == [(48, 76), (79,)]
    assert pitches("follow: {parts: Piano, staves: 2}") == [(48,)]
    assert pitches("accompaniment: {staves: 2}") == [(76,), (79,)]
    with pytest.raises(UserError, match="line 2: the score has no notes on staff 3; it has some on 1, 2"):
        pitches("follow: {staves: 3}")


@pytest.mark.parametrize(
    ("place", "warns"), [("0, pass: 2", False), ("3, pass: 3", False), ("4, pass: 1", False), ("4, pass: 2", True)]
)
def test_a_pass_that_cannot_come_is_warned_of(load, tmp_path, place, warns):
    (tmp_path / "a.txt").write_text("NOTE C4 2 top\nNOTE D4 2 @jump top\nNOTE E4 1")
    warnings = load(f"cues: [{{name: a, at: {{quarter: {place}}}}}]", "a.txt").warnings
    assert [warning.startswith('bar 2: the cue "a" will never fire') for warning in warnings] == [True] * warns
