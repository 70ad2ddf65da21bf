import json
import re

import pytest

from scorefollowd.cli.main import main

PIECE = """\
score: tune.asco
title: "[red]Air\\e[2J"
transpose: -2
instrument: flute
cues:
  - {name: 12, at: {bar: 1, beat: 3}, actions: [{send: /a, args: [1], after: 1s, to: sampler}]}
"""


@pytest.fixture
def check(tmp_path, capsys):
    (tmp_path / "tune.asco").write_text("CHORD (C5 E5) 1\nREST 1\nNOTE A4+50 2 B\nNOTE C3 1\nloop 1 {}")
    (tmp_path / "piece.yaml").write_text(PIECE)

    def check(name, *flags, text=None):
        if text:
            (tmp_path / name).write_text(text)
        with pytest.raises(SystemExit) as ended:
            main(["check", str(tmp_path / name), *flags])
        return ended.value.code or 0, *capsys.readouterr()

    return check


def test_json_gives_sounding_pitches_cues_and_warnings(check):
    code, printed, _ = check("piece.yaml", "--json")
    found = json.loads(printed)
    assert code == 0
    assert [event["pitches"] for event in found["events"]] == [[70, 74], [], [67.5], [46]]
    assert found["events"][3] == {"index": 3, "quarter": 4, "bar": 2, "beat": 1, "pitches": [46]}
    assert [(cue["name"], cue["number"], cue["event"]) for cue in found["cues"]] == [("12", 1, 2)]
    assert "line 5" in found["warnings"][0] and "flute range" in found["warnings"][1]


def test_a_bare_score(check):
    assert json.loads(check("tune.asco", "--json")[1])["events"][0]["pitches"] == [72, 76]


def test_the_summary_shows_cues_by_bar_and_keeps_names_as_text(check):
    code, printed, _ = check("piece.yaml")
    assert code == 0
    assert "cues bar 1, beat 3 12 (1 action)" in " ".join(printed.split())
    assert "[red]Air" in printed and "\x1b" not in printed


def test_a_venue_is_checked_with_its_pieces(check):
    code, printed, _ = check("venue.yaml", "--json", text="pieces: [piece.yaml, tune.asco]\nosc: {send: {sampler: 9}}")
    assert (code, list(json.loads(printed)["pieces"])) == (0, ["piece", "tune"])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("score: tune.asco\nfollower: atuo", 'bad.yaml, line 2: .*did you mean "auto"'),
        ("score: tune.asco\nfollower:\n  name: skiplist\n  skip_numbr: 1", 'bad.yaml, line 4: .*"skip_number"'),
        ("pieces: [piece.yaml]\nosc: {send: {samplr: 9}}", 'piece.yaml, line 6: .*no destination "sampler"'),
    ],
    ids=["follower", "setting", "destination"],
)
def test_a_mistake_is_one_located_message(check, text, said):
    code, printed, complaint = check("bad.yaml", "--json", text=text)
    assert (code, printed, complaint.count("\n")) == (2, "", 1)
    assert re.search(said, complaint)
