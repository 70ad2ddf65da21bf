"""Which performances the user means by the files and folders that they name."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from scorefollowd.errors import UserError
from scorefollowd.rehearsal.performance import open_performance
from scorefollowd.rehearsal.take import SUFFIX, Take, is_take
from scorefollowd.rehearsal.wording import listed


class Selection(NamedTuple):
    paths: dict[str, Path]
    """By each file's name, or by its path where names are shared."""
    warnings: list[str]


def select(piece: str, given: Sequence[Path]) -> Selection:
    """Opens each, so that a bad one is refused before any long work. One that is named twice counts once."""
    paths = list({path.resolve(): path for each in given for path in _meant(piece, each)}.values())
    for path in paths:
        open_performance(path)
    sharing = Counter(path.absolute().name for path in paths)
    named = {path.absolute().name if sharing[path.absolute().name] == 1 else str(path): path for path in paths}
    pieces = {name: Take(path).header.piece for name, path in named.items() if is_take(path)}
    return Selection(
        named, [f"{name} is a take of {of}, not of {piece}." for name, of in pieces.items() if of != piece]
    )


def _meant(piece: str, path: Path) -> list[Path]:
    """A venue records all its pieces into one folder, which here stands for its takes of this piece."""
    pieces = {inside: Take(inside).header.piece for inside in sorted(path.glob(f"*{SUFFIX}"))} if is_take(path) else {}
    if not pieces:
        return [path]
    if piece not in pieces.values():
        others = listed(sorted(set(pieces.values())))
        raise UserError(f"no take in this folder is of {piece}, only of {others}; name a take to use it anyway", path)
    return [inside for inside, of in pieces.items() if of == piece]
