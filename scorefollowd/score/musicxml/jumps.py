"""Repeats, endings, da capo, dal segno and coda, as ways that the player may take."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scorefollowd.score.notation import Bar, Jump

_REPEAT_ORDER = ("backward", "ending stop", "forward", "ending")
"""Of signs at one place: what closes comes before what opens."""


class Placed(NamedTuple):
    quarter: float
    kind: str
    text: str
    amount: float
    bar: Bar


def find_jumps(signs: Sequence[Placed], end: float) -> tuple[tuple[Jump, ...], list[str]]:
    """The jumps, and warnings about those that lead nowhere."""
    warnings: list[str] = []
    jumps = {*_repeats(signs), *_returns(signs, end, warnings)}
    return tuple(sorted(jump for jump in jumps if jump.source != jump.target)), warnings


def _repeats(signs: Sequence[Placed]) -> Iterator[Jump]:
    """A closing sign with no opening one goes back to where the last repeat ended, or to the top."""
    ordered = {(sign.quarter, _REPEAT_ORDER.index(sign.kind)): sign for sign in signs if sign.kind in _REPEAT_ORDER}
    openings: list[float] = []
    after_last = 0.0
    first_ending: float | None = None
    endings_go_back_to = 0.0
    in_ending = False
    for _, sign in sorted(ordered.items()):
        if sign.kind == "forward":
            openings.append(sign.quarter)
        elif sign.kind == "ending":
            in_ending = True
            if first_ending is None or re.match(r"\s*1\b", sign.text):
                first_ending, endings_go_back_to = sign.quarter, openings.pop() if openings else after_last
            yield Jump(first_ending, sign.quarter, "ending")
        elif sign.kind == "ending stop":
            in_ending, after_last = False, sign.quarter
        elif in_ending and first_ending is not None:
            opened_within = bool(openings) and openings[-1] >= first_ending
            yield Jump(sign.quarter, openings.pop() if opened_within else endings_go_back_to, "repeat")
            if not opened_within:  # the last ending need not be marked
                yield Jump(first_ending, sign.quarter, "ending")
                in_ending, after_last = False, sign.quarter
        else:
            yield Jump(sign.quarter, openings.pop() if openings else after_last, "repeat")
            after_last = sign.quarter


def _returns(signs: Sequence[Placed], end: float, warnings: list[str]) -> Iterator[Jump]:
    """These words may be attached anywhere in the bar at whose end they apply."""
    by_kind: dict[str, list[Placed]] = {kind: [] for kind in ("dacapo", "dalsegno", "segno", "tocoda", "coda", "fine")}
    for sign in dict.fromkeys(sign for sign in signs if sign.kind in by_kind):
        by_kind[sign.kind].append(sign)
    for sign in by_kind["dacapo"]:
        yield Jump(_bar_end(sign), 0.0, "da capo")
    for sign in by_kind["dalsegno"]:
        if segno := _partner(sign, [other for other in reversed(by_kind["segno"]) if other.quarter < _bar_end(sign)]):
            yield Jump(_bar_end(sign), segno.quarter, "dal segno")
        else:
            warnings.append(f"bar {sign.bar.number}: this dal segno has no segno before it, so it is not followed")
    codas = by_kind["coda"]
    for sign in by_kind["tocoda"]:
        if coda := _partner(sign, [other for other in codas if other.quarter > _bar_end(sign)]):
            yield Jump(_bar_end(sign), coda.quarter, "coda")
        else:
            warnings.append(f"bar {sign.bar.number}: there is no coda to go to from here")
    if by_kind["dacapo"] or by_kind["dalsegno"]:
        if codas and not by_kind["tocoda"] and codas[0].bar != codas[-1].bar:  # one sign drawn twice
            leave = codas[0].quarter if codas[0].quarter == codas[0].bar.quarter else _bar_end(codas[0])
            yield Jump(leave, codas[-1].quarter, "coda")
        yield from (Jump(_bar_end(sign), end, "fine") for sign in by_kind["fine"])


def _partner(sign: Placed, candidates: list[Placed]) -> Placed | None:
    """The first of the same name, or else the first."""
    return next((other for other in candidates if other.text == sign.text), candidates[0] if candidates else None)


def _bar_end(sign: Placed) -> float:
    return sign.bar.quarter + sign.bar.length
