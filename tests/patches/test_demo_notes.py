"""The stand-in player of the help patches must keep in step with the demo piece."""

from itertools import accumulate

from scorefollowd.config.load import load_piece
from scorefollowd.engine.engine import Engine
from scorefollowd.engine.messages import Command, PlayedNote
from scorefollowd.resources import bundled
from tests.support.pieces import sent


def test_the_stand_in_plays_the_demos_notes_and_sets_off_every_cue_on_time():
    piece = load_piece(bundled("configs") / "demo.yaml")
    lines = [line.rstrip(";").split() for line in (bundled("patches") / "demo-notes.txt").read_text().splitlines()]
    times = accumulate(int(line[0]) / 1000 for line in lines)
    notes = [PlayedNote(time, int(line[2]), int(line[3])) for time, line in zip(times, lines, strict=True)]
    written = [pitch for event in piece.score.events for pitch in reversed(event.pitches)]
    assert [note.pitch for note in notes] == written

    engine = Engine(piece)
    outputs = [output for given in (Command(0, "/sf/start"), *notes) for output in engine.handle(given)]
    expected = [(cue.name, number, 0) for number, cue in enumerate(piece.cues, 1)]
    assert [message.args for message in sent(outputs, "/sf/cue")] == expected
