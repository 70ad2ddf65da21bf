"""Reading a score of any format."""

from pathlib import Path

from scorefollowd.score.files import located, read_bytes
from scorefollowd.score.limits import MAX_SCORE_BYTES
from scorefollowd.score.midi_file import read_midi
from scorefollowd.score.notation import Notation

SCORE_SUFFIXES = (".mid", ".midi", ".smf", ".kar", ".rmi", ".musicxml", ".xml", ".mxl", ".asco", ".txt")


def read_notation(path: Path) -> Notation:
    with located(path):
        return read_midi(read_bytes(path, MAX_SCORE_BYTES))


def is_score(path: Path) -> bool:
    return path.suffix.lower() in SCORE_SUFFIXES
