"""The process behind the loader. It keeps each piece ready for as long as its files do not change."""

import json
import os
import pickle
import queue
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scorefollowd.config.load import fingerprint, load_piece, load_venue
from scorefollowd.config.piece import InputKind
from scorefollowd.daemon.pipe import Kind, Parent
from scorefollowd.engine.choices import check_followers
from scorefollowd.errors import UserError


class _Held(NamedTuple):
    sources: tuple[Path, ...]
    fingerprint: str
    pickled: bytes


class Library:
    def __init__(self, file: Path, input_kind: InputKind | None) -> None:
        self._file = file
        self._input_kind = input_kind
        self._held: dict[Path, _Held] = {}

    def fetch(self, path: Path | None) -> object:
        """The pickled piece at `path`, or the venue; or the UserError."""
        try:
            return self._piece(path) if path else load_venue(self._file)
        except UserError as error:
            return error
        except Exception as error:
            return UserError(f"reading it failed unexpectedly: {error!r}", path or self._file)

    def _piece(self, path: Path) -> bytes:
        held = self._held.pop(path, None)
        if held is None or not _current(held):
            piece = load_piece(path)
            piece = replace(piece, input_kind=self._input_kind or piece.input_kind)
            check_followers(piece)
            held = _Held(piece.sources, piece.fingerprint, pickle.dumps(piece, pickle.HIGHEST_PROTOCOL))
        self._held[path] = held
        return held.pickled


def _current(held: _Held) -> bool:
    try:
        return fingerprint(held.sources) == held.fingerprint
    except UserError:
        return False


def main() -> None:
    parent = Parent()
    library = Library(Path(parent.settings["file"]), parent.settings["input_kind"])
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    parent.attend(requests.put, lambda: os._exit(0))
    to_prepare: list[Path] = []
    while True:
        if to_prepare and requests.empty():
            if isinstance(error := library.fetch(to_prepare.pop(0)), UserError):
                parent.send(Kind.FAULT, f"a piece of the venue will not load: {error}")
            continue
        what, *paths = json.loads(requests.get())
        if what == "prepare":
            to_prepare = [Path(path) for path in paths]
        else:
            parent.send(Kind.DATA, pickle.dumps(library.fetch(Path(paths[0]) if paths else None)))


if __name__ == "__main__":
    main()
