"""The tones of one instrument or voice in a recording."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from scorefollowd.config.instruments import Instrument
from scorefollowd.engine.messages import PlayedNote
from scorefollowd.hearing.note_tracker import WINDOW_LAG_S, NoteTracker
from scorefollowd.hearing.pitch import PitchTracker
from scorefollowd.hearing.signal import HOP_S, Samples
from scorefollowd.rehearsal.transcription.figures import SAME_PITCH_SEMITONES, Tone, tones_of

SLIDE_S = 0.25
SLIDE_SEMITONES = 3.0
"""A shorter or narrower slide is only the way from one note to the next."""
SLIDE_RATES = (2.0, 60.0)
"""Semitones a second, kept up throughout: a scale rests on each note, and a slide does not."""
SHORTEST_NOTE_S = 0.07
SCOOP_S = 0.08
SUNG_SCOOP_S = 0.16
SCOOP_RATIO = 2.0
SCOOP_SEMITONES = 2.5
"""A note this short and this near, beside one that much longer, is the way into it or out of it."""
REPEAT_DIP_DB = 12.0
"""How far the level must fall between two notes of one pitch."""
_DIP_HOPS = 8
_SLOPE_HOPS = 3


def tones_heard(hops: Iterable[tuple[float, Samples]], instrument: Instrument) -> list[Tone]:
    """At the pitch that was heard, with slides as glissandi."""
    note_tracker = NoteTracker(instrument.lowest, instrument.highest)
    pitch_tracker = PitchTracker(instrument.lowest, instrument.highest)
    notes: list[PlayedNote] = []
    times, pitches, powers = [], [], []
    for time, hop in hops:
        notes += [PlayedNote(*note) for note in note_tracker.feed(hop, time)]
        times.append(time - WINDOW_LAG_S)
        pitches.append(pitch_tracker.feed(hop).pitch or np.nan)
        powers.append(float(hop @ hop))
    tones = [_centred(tone, times, pitches) for tone in tones_of(notes)]
    for slide in _slides(times, pitches):
        tones = [*_outside(tones, slide), slide]
    whole: list[Tone] = []
    for tone in sorted(tones):
        if whole and _is_one_note(whole[-1], tone, times, powers, voice=instrument.family == "voice"):
            longer = max(whole[-1], tone, key=_length)
            whole[-1] = longer._replace(start=whole[-1].start, end=tone.end)
        else:
            whole.append(tone)
    return whole


def _length(tone: Tone) -> float:
    return tone.end - tone.start


def _is_one_note(first: Tone, second: Tone, times: Sequence[float], powers: Sequence[float], *, voice: bool) -> bool:
    """The tracker must decide at once, so it takes a swell for a new attack, and a scoop or a fall for a note."""
    step = abs(first.pitch - second.pitch)
    if "glissando" in (first.kind, second.kind) or second.start - first.end > HOP_S or step > SCOOP_SEMITONES:
        return False
    short, long = sorted(map(_length, (first, second)))
    if short < (SUNG_SCOOP_S if voice else SCOOP_S) and long > SCOOP_RATIO * short:
        return True
    start, join, end = (bisect_left(times, time) for time in (first.start, second.start, second.end))
    dip = min(powers[max(start, join - _DIP_HOPS) : join + _DIP_HOPS])
    level = min(max(powers[start : join + 1]), max(powers[join : end + 1]))
    return step < SAME_PITCH_SEMITONES and dip > level * 10 ** (-REPEAT_DIP_DB / 10)


def _centred(tone: Tone, times: Sequence[float], pitches: Sequence[float]) -> Tone:
    """The tracker names a note by its first moments; the whole of it is a better guide."""
    during = [pitch for pitch in pitches[bisect_left(times, tone.start) : bisect_left(times, tone.end)] if pitch > 0]
    return tone._replace(pitch=float(np.median(during))) if during else tone


def _slides(times: Sequence[float], pitches: Sequence[float]) -> Iterator[Tone]:
    track = np.array(pitches)
    rate = (track[_SLOPE_HOPS:] - track[:-_SLOPE_HOPS]) / (_SLOPE_HOPS * HOP_S)
    directions = np.where((np.abs(rate) >= SLIDE_RATES[0]) & (np.abs(rate) <= SLIDE_RATES[1]), np.sign(rate), 0)
    first = 0
    for direction, run in groupby(directions):
        length = len(list(run))
        last = first + length - 1 + _SLOPE_HOPS
        if direction and length * HOP_S >= SLIDE_S and abs(track[last] - track[first]) >= SLIDE_SEMITONES:
            yield Tone(times[first], times[last], pitches[first], "glissando", pitches[last])
        first += length


def _outside(tones: Sequence[Tone], slide: Tone) -> Iterator[Tone]:
    for tone in tones:
        if tone.end <= slide.start or tone.start >= slide.end:
            yield tone
            continue
        if slide.start - tone.start >= SHORTEST_NOTE_S:
            yield tone._replace(end=slide.start)
        if tone.end - slide.end >= SHORTEST_NOTE_S:
            yield tone._replace(start=slide.end)
