"""Matching names as people type them."""

import unicodedata
from collections.abc import Iterable

_MOST_LISTED = 12


def folded(name: str) -> str:
    """Equal for names that differ only in letter case, spacing, or how their letters are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else a list of them."""
    from difflib import get_close_matches

    by_fold = {folded(each): each for each in known if each}
    if close := get_close_matches(folded(name)[:100], by_fold, n=1):
        return f'; did you mean "{by_fold[close[0]]}"?'
    listed = ", ".join(list(by_fold.values())[:_MOST_LISTED]) + (", ..." if len(by_fold) > _MOST_LISTED else "")
    return f"; the choices are: {listed}" if listed else "; there are none"
