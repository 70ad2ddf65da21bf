"""Small pieces and performances, built in code."""

import mido

from scorefollowd.config.piece import Cue, FollowerChoice, Piece, Section
from scorefollowd.config.places import Places
from scorefollowd.engine.messages import Message, PlayedNote
from scorefollowd.score.build import build_score
from scorefollowd.score.notation import Notation, Note, Tempo

TICKS_PER_SECOND = 1920


def melody(pitches, length=1.0, tempo=120.0, jumps=()):
    """Each item is a pitch, a tuple for a chord, or None for a rest. `length` is in quarters, for all or for each."""
    pitches = list(pitches)
    lengths = length if isinstance(length, list | tuple) else [length] * len(pitches)
    notes, quarter = [], 0.0
    for item, quarters in zip(pitches, lengths, strict=True):
        chord = () if item is None else item if isinstance(item, tuple) else (item,)
        notes += [Note(quarter, quarters, pitch) for pitch in chord]
        quarter += quarters
    return Notation(tuple(notes), tempi=(Tempo(0.0, tempo),), jumps=tuple(jumps))


def cue(name, quarter, *actions, only_pass=None, missed="fire"):
    return Cue(name, quarter, -1, only_pass=only_pass, missed=missed, actions=actions)


def cue_on_every_event(notation):
    return [cue(f"e{index}", event.quarter) for index, event in enumerate(build_score(notation).events)]


def section(name, quarter, free=False, follower=None):
    return Section(name, quarter, -1, free, FollowerChoice(follower) if isinstance(follower, str) else follower)


def make_piece(notation, cues=(), sections=(), **fields):
    """`follower` may be a name."""
    score = build_score(notation)
    places = Places(score, notation)
    placed = (each._replace(**places.at_quarter(each.quarter)._asdict()) for each in cues)
    if isinstance(fields.get("follower"), str):
        fields["follower"] = FollowerChoice(fields["follower"])
    return Piece(
        **{"name": "test", "score": score, "notation": notation} | fields,
        cues=tuple(sorted(placed, key=lambda each: (each.event, each.offset))),
        sections=tuple(
            each._replace(event=score.event_at(each.quarter) if each.free else score.first_at(each.quarter))
            for each in sections
        ),
    )


def perform(score, tempo=None, events=None, start=1.0):
    """Exact playing, with note-offs. `events` gives the order; by default, straight through."""
    played, time = [], start
    for index in range(len(score.events)) if events is None else events:
        event = score.events[index]
        seconds = max(0.05, event.length * 60 / (tempo or event.tempo))
        played += [PlayedNote(time, pitch, 80) for pitch in event.pitches]
        played += [PlayedNote(time + 0.9 * seconds, pitch, 0) for pitch in event.pitches]
        time += seconds
    return played


def write_midi(path, notes):
    track, tick = mido.MidiTrack(), 0
    for note in sorted(notes, key=lambda note: note.time):
        delta = round(note.time * TICKS_PER_SECOND) - tick
        track.append(mido.Message("note_on", note=round(note.pitch), velocity=note.velocity, time=delta))
        tick += delta
    mido.MidiFile(ticks_per_beat=TICKS_PER_SECOND // 2, tracks=[track]).save(path)
    return path


def sent(outputs, address):
    return [output for output in outputs if isinstance(output, Message) and output.address == address]


def cue_names(outputs):
    return [message.args[0] for message in sent(outputs, "/sf/cue")]
