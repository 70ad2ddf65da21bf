from scorefollowd.config.explode import explode_cues
from scorefollowd.score.build import build_score
from scorefollowd.score.notation import Notation, Note, Part


def test_other_channels_go_out_with_the_followed_note_that_passes_them():
    followed = [Note(quarter, 1, 60) for quarter in (0, 1, 4)]
    others = [Note(0, 2, 40, 1, 90), Note(0.5, 1, 41, 1), Note(1, 1, 42, 2), Note(2.5, 1, 43, 1), Note(9, 1, 44, 1)]
    notation = Notation((*followed, *others), (Part(""), Part("", channel=2), Part("", channel=10, pitched=False)))
    cues = explode_cues(notation, build_score(notation, [0]))
    assert [(cue.quarter, [send.args[:2] for send in cue.actions]) for cue in cues] == [
        (0, [(2, 40)]),
        (1, [(2, 41), (10, 42)]),
        (4, [(2, 43), (2, 44)]),
    ]
    assert cues[0].actions[0][:2] == ("/explode", (2, 40, 90, 2.0))
