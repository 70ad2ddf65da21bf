"""Finding the files that a piece or venue names, though it was written on another system."""

import os
from pathlib import Path

from scorefollowd.score.names import folded, suggestion


def typed_path(typed: str, folder: Path) -> Path:
    if any(letter < " " for letter in typed):
        raise ValueError("a backslash in double quotes starts an escape; use single quotes, or / in a path")
    return folder / os.path.expanduser(typed.strip().replace("\\", "/"))  # noqa: PTH111  (never raises)


def find_file(typed: str, folder: Path) -> Path:
    """Letter case and the encoding of accents may differ from the disk's, as they can on Windows and macOS."""
    wanted = typed_path(typed, folder)
    try:
        if wanted.exists():
            return wanted
        found = Path()
        for name in wanted.parts:
            found = found / name if (found / name).exists() else _namesake(found, name, wanted)
    except OSError as error:
        raise ValueError(f'cannot open "{wanted}": {os.strerror(error.errno or 0).lower()}') from None
    return found


def _namesake(folder: Path, name: str, wanted: Path) -> Path:
    names = sorted(entry.name for entry in folder.iterdir())
    matches = [other for other in names if folded(other) == folded(name)]
    if len(matches) != 1:
        near = suggestion(name, names)
        raise ValueError(f'there is no file "{wanted}"{near if near.endswith("?") else ""}')
    return folder / matches[0]
