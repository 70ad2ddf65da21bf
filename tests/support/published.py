"""Driving the published followers, and simple sounds for them to hear."""

import numpy as np

from scorefollowd.config.piece import FollowerChoice
from scorefollowd.engine.messages import AudioBlock
from scorefollowd.followers.registry import follower_class
from scorefollowd.hearing.signal import HOP_S, HOP_SAMPLES, RATE_HZ
from scorefollowd.rehearsal.performance import Performance
from scorefollowd.rehearsal.replay import replay
from scorefollowd.score.model import Score
from tests.support.pieces import cue_on_every_event, make_piece, sent

TUNE = [60, 62, 64, 65, 67, 72, 71, 69, 66, 63, 61, 58, 68, 70, 73, 75]
"""No pitch comes twice."""


def follower(name, notation, marks=None, open_form=False, **settings):
    """Awaiting the first note. `marks` gives fields of events, by index."""
    piece = make_piece(notation, open_form=open_form)
    events = tuple(event._replace(**(marks or {}).get(index, {})) for index, event in enumerate(piece.score.events))
    score = Score(events, piece.score.bars, piece.score.tempi, piece.score.jumps)
    kind = follower_class(name, audio=True)
    built = kind(score, piece, kind.settings_model(**settings))
    built.expect(0, 0.0)
    return built


def play(listener, items, start=1.0, gap=0.5):
    """Each item is a pitch or a chord. Returns the reports, delayed ones included."""
    reports = []
    for count, item in enumerate(items):
        time = start + count * gap
        for order, pitch in enumerate(item if isinstance(item, tuple) else (item,)):
            reports += listener.hear_note(pitch, 80, time + order * 0.005)
        if listener.deadline is not None and listener.deadline < time + gap:
            reports += listener.wake(listener.deadline)
    return reports


def reached(reports):
    """The events reported firmly, each once."""
    events = [report.event for report in reports if report.firm]
    return [event for count, event in enumerate(events) if events[count - 1 : count] != [event]]


def cued_piece(name, notation, settings=None, **fields):
    return make_piece(notation, cue_on_every_event(notation), follower=FollowerChoice(name, settings or {}), **fields)


def cue_times(piece, performance):
    """Name and time of each cue, from notes or from samples."""
    if isinstance(performance, np.ndarray):
        performance = Performance([AudioBlock(time, hop) for hop, time in hops(performance)], audio=True)
    else:
        performance = Performance(sorted(performance))
    outputs = list(replay(piece, performance))
    assert not sent(outputs, "/sf/error")
    return [(message.args[0], message.time) for message in sent(outputs, "/sf/cue")]


def hops(samples, start=0.0):
    whole = samples[: len(samples) // HOP_SAMPLES * HOP_SAMPLES].astype(np.float32).reshape(-1, HOP_SAMPLES)
    return [(hop, start + (count + 1) * HOP_S) for count, hop in enumerate(whole)]


def tone(pitch, seconds, vibrato=0.0, partials=(1.0, 0.6, 0.4, 0.2, 0.1), fade=0.02):
    """`vibrato` is in semitones to either side, at 6.5 Hz."""
    time = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    hertz = 440 * 2 ** ((pitch + vibrato * np.sin(2 * np.pi * 6.5 * time) - 69) / 12)
    phase = 2 * np.pi * np.cumsum(hertz) / RATE_HZ
    wave = sum(size * np.sin(n * phase) for n, size in enumerate(partials, 1) if n * hertz.max() < RATE_HZ / 2)
    return 0.1 * wave * np.minimum(1, np.minimum(time, time[::-1]) / fade)


def silence(seconds):
    return np.zeros(round(seconds * RATE_HZ))


def noise(seconds, level=0.05, seed=1):
    return np.random.default_rng(seed).normal(0, level, round(seconds * RATE_HZ))


def phrase(pitches, seconds=0.5, **sound):
    """Detached notes, the first at one second."""
    notes = [part for pitch in pitches for part in (tone(pitch, seconds - 0.06, **sound), silence(0.06))]
    return np.concatenate([silence(1), *notes, silence(0.5)])


def struck(score, onsets, seconds):
    """Each event as a dying chord at its onset, over faint noise."""
    sound = noise(seconds + 2, 1e-4)
    for event, onset in zip(score.events, onsets, strict=True):
        for note in event.notes:
            wave = tone(note.pitch, note.length * 60 / event.tempo + 0.1, fade=0.01)
            wave *= (0.2 + np.exp(-np.arange(len(wave)) / (0.15 * RATE_HZ))) * note.velocity / 300
            sound[round(onset * RATE_HZ) :][: len(wave)] += wave
    return sound
