"""The EXPLODE convention for MIDI scores: channel 1 is followed, and the notes of other channels are actions."""

from collections import defaultdict

from scorefollowd.config.piece import Cue, Send
from scorefollowd.score.model import Score
from scorefollowd.score.notation import Notation

FOLLOWED_CHANNEL = 1
ADDRESS = "/explode"


def explode_cues(notation: Notation, score: Score) -> tuple[Cue, ...]:
    """One cue for each followed event that passes other channels' notes. `score` is that of channel 1."""
    actions: defaultdict[int, list[Send]] = defaultdict(list)
    for note in sorted(notation.notes, key=lambda note: note.quarter):
        channel = notation.parts[note.part].channel
        if channel != FOLLOWED_CHANNEL:
            passing = score.next_sounding(score.first_at(note.quarter))
            event = score.sounding[-1] if passing is None else passing
            actions[event].append(Send(ADDRESS, (channel, round(note.pitch), note.velocity, float(note.length))))
    return tuple(
        Cue(f"explode-{number}", score.quarters[event], event, actions=tuple(sends))
        for number, (event, sends) in enumerate(actions.items(), 1)
    )
