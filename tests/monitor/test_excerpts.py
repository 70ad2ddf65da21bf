import random

import pytest

from scorefollowd.monitor import excerpts
from tests.support.pieces import cue_on_every_event, make_piece, melody


@pytest.mark.parametrize("seed", range(5))
def test_the_parts_add_up_to_the_whole_piece_and_each_is_small(seed):
    chance = random.Random(seed)
    pitches = [60, *(chance.choice([None, 61, 65.5, (48, 55, 64)]) for _ in range(chance.randrange(1, 400)))]
    notation = melody(pitches, [chance.choice([0.125, 0.5, 1, 9]) for _ in pitches])
    piece = make_piece(notation, cue_on_every_event(notation))
    score = piece.score

    numbers = {number for quarter in score.quarters for number in excerpts.sheets_around(score, quarter)}
    sheets = [excerpts.sheet(score, number) for number in sorted(numbers)]
    assert sorted(note for sheet in sheets for note in sheet["notes"]) == sorted(note[:3] for note in notation.notes)
    assert [number for sheet in sheets for _, number in sheet["bars"]] == [bar.number for bar in score.bars]
    assert max(len(sheet["notes"]) for sheet in sheets) <= 3 * excerpts.EVENTS_IN_SHEET

    cues = []
    while batch := excerpts.cue_batch(piece, len(cues)):
        assert len(batch) <= excerpts.CUES_IN_BATCH
        cues += batch
    assert [cue["name"] for cue in cues] == [cue.name for cue in piece.cues]
