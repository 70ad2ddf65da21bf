"""Where the shipped pieces, scores and patches are, in a checkout and in an installed package."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent


def bundled(folder: Literal["configs", "scores", "patches"]) -> Path:
    in_checkout = (_PACKAGE.parent / "pyproject.toml").is_file() and not (_PACKAGE / "bundled").is_dir()
    return (_PACKAGE.parent if in_checkout else _PACKAGE / "bundled") / folder
