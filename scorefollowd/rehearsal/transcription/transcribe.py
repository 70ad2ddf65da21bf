"""From a performance to the text of its score, and what the user should know about it."""

from pathlib import Path
from typing import NamedTuple

from scorefollowd.config.instruments import Instrument
from scorefollowd.errors import UserError
from scorefollowd.rehearsal.performance import open_performance
from scorefollowd.rehearsal.played import Stage, hops_of, notes_of
from scorefollowd.rehearsal.transcription.audio import tones_heard
from scorefollowd.rehearsal.transcription.figures import chords_of, tones_of, with_ornaments
from scorefollowd.rehearsal.transcription.text import guess_sharpness, guess_tempo, score_text, tempered
from scorefollowd.rehearsal.wording import counted

ANY_MELODY = Instrument("", "sustained", 36, 100)
OUT_OF_TUNE_SEMITONES = 0.15


class Transcription(NamedTuple):
    text: str
    remarks: list[str]


def transcribe(path: Path, stage: Stage, tempo: float | None, instrument: Instrument | None) -> Transcription:
    performance = open_performance(path)
    if performance.audio:
        tones = tones_heard(hops_of(performance, stage("listening")), instrument or ANY_MELODY)
    else:
        tones = tones_of(notes_of(performance))
    if not tones:
        raise UserError("no notes were heard in it", path)
    tones = with_ornaments(tones)
    advice = []
    if performance.audio:
        sharpness = guess_sharpness(tones)
        tones = tempered(tones, sharpness)
        if abs(sharpness) > OUT_OF_TUNE_SEMITONES:
            advice.append(f"Give the piece `tuning: {440 * 2 ** (sharpness / 12):.0f}`, as it was played.")
    chords = chords_of(tones)
    kinds = [tone.kind for tone in tones]
    found = (
        f"{counted(len(chords), 'event')}, with {counted(sum(len(chord) > 1 for chord in chords), 'chord')}, "
        f"{counted(kinds.count('trill'), 'trill')} and {counted(kinds.count('glissando'), 'glissando', 'glissandi')}."
    )
    remarks = [found, *advice]
    origin = f"Transcribed from {path.name}, in the rhythm in which it was played."
    return Transcription(score_text(tones, tempo or guess_tempo(tones), [origin, *remarks]), remarks)
