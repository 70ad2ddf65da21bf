"""One line that states an event: NOTE, CHORD, TRILL, MULTI, EVENT or REST."""

import re
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from scorefollowd.score.limits import MAX_QUARTERS
from scorefollowd.score.notation import Delay, Ornament
from scorefollowd.score.spelling import DECIMAL, parse_number, parse_pitch
from scorefollowd.score.text.tokens import EVENT_KEYWORDS, Statement, Token

_TIME = re.compile(rf"({DECIMAL}(?:/[0-9]+)?)(ms|s|)")
_TIED_NUMBERS = re.compile("(?:-[0-9]+){2,12}")
_SECONDS = {"ms": 0.001, "s": 1.0}
_ARTICULATIONS = ("@staccato", "@pizz")
"""They leave the event's place and pitch as they are."""
_MOST_PITCHES = 500


class Head(NamedTuple):
    pitch: float
    tied: bool


@dataclass
class TextEvent:
    keyword: str
    heads: list[Head]
    """Empty for a rest."""
    duration: Delay
    ornament: Ornament = ""
    others: list[list[Head]] = field(default_factory=list)
    """The later chords of a TRILL or MULTI."""
    labels: list[str] = field(default_factory=list)
    jumps: list[str] = field(default_factory=list)
    fermata: bool = False
    hook: bool = False
    unknown_attributes: list[str] = field(default_factory=list)


def take_time(tokens: deque[Token], statement: Statement) -> Delay | None:
    """Takes a number of beats, or of `s` or `ms`, if one comes next."""
    found = _TIME.fullmatch(tokens[0].word) if tokens else None
    if not found:
        return None
    typed, amount, unit = tokens.popleft().text, parse_number(found[1]), found[2]
    if not unit and tokens and tokens[0].word in _SECONDS:
        unit = tokens.popleft().word
    if amount is None or not 0 <= amount <= MAX_QUARTERS:
        raise statement.error(f'"{typed[:40]}" is not a duration from 0 to {MAX_QUARTERS:,}')
    return Delay(seconds=amount * _SECONDS[unit]) if unit else Delay(quarters=amount)


def parse_event(statement: Statement) -> TextEvent:
    tokens = deque(statement.tokens)
    keyword = tokens.popleft().word
    chords = [] if keyword in ("event", "rest") else _chords(keyword, tokens, statement)
    duration = take_time(tokens, statement)
    if duration is None:
        instead = f', not "{tokens[0].text[:40]}"' if tokens else " at its end"
        raise statement.error(f"{keyword.upper()} needs a duration in beats, such as 1, 0.5 or 1/3{instead}")
    event = TextEvent(keyword, chords[0] if chords else [], duration, others=chords[1:])
    if keyword == "trill":
        event.ornament = "trill" if _is_trill(chords) else "tremolo"
    elif keyword == "multi" and event.others:
        event.ornament = "glissando"
    _attributes(event, tokens, statement)
    return event


def _is_trill(chords: list[list[Head]]) -> bool:
    """What alternates lies within a minor third. Anything wider, or one chord repeated, is a tremolo."""
    sets = [{head.pitch for head in chord} for chord in chords]
    moving = set.union(*sets) - set.intersection(*sets) if sets else set()
    return len(moving) > 1 and max(moving) - min(moving) <= 3


def _chords(keyword: str, tokens: deque[Token], statement: Statement) -> list[list[Head]]:
    if keyword == "note":
        if not tokens:
            raise statement.error("NOTE needs a pitch and a duration")
        if tokens[0].word == "(":
            raise statement.error("NOTE takes one pitch, without brackets; use CHORD for several")
        return [_heads(tokens.popleft(), statement)]
    items = _bracketed(keyword, tokens, statement)
    if keyword == "multi" and tokens and tokens[0].word == "->":
        tokens.popleft()
        items = [*items, None, *_bracketed(keyword, tokens, statement)]
    if keyword == "chord" or None in items:
        if keyword != "multi" and None in items:
            raise statement.error('"->" belongs in a MULTI')
        sides: list[list[Head]] = [[]]
        for item in items:
            if item is None:
                sides.append([])
            else:
                sides[-1] += item
        return [side for side in sides if side]
    return [item for item in items if item]


def _bracketed(keyword: str, tokens: deque[Token], statement: Statement) -> list[list[Head] | None]:
    """The pitches and inner lists within one pair of brackets. None stands for an arrow."""
    if not tokens or tokens.popleft().word != "(":
        raise statement.error(f"{keyword.upper()} needs its pitches in brackets, such as (C4 E4)")
    items: list[list[Head] | None] = []
    inner: list[Head] | None = None
    for _ in range(_MOST_PITCHES):
        if not tokens:
            raise statement.error('a ")" is missing')
        token = tokens.popleft()
        if token.word == ")":
            if tokens and tokens[0].word == "'":  # a tremolo on the way, which is heard as the same pitches
                tokens.popleft()
            if inner is None:
                if not items:
                    raise statement.error(f"{keyword.upper()} has no pitches; write a rest as NOTE 0")
                return items
            items.append(inner)
            inner = None
        elif token.word == "(" and inner is None:
            inner = []
        elif token.word == "->" and inner is None:
            items.append(None)
        elif token.word != "," and inner is None:
            items.append(_heads(token, statement, bracketed=True))
        elif token.word != "," and inner is not None:
            inner += _heads(token, statement, bracketed=True)
    raise statement.error(f"an event may hold at most {_MOST_PITCHES} pitches")


def _heads(token: Token, statement: Statement, *, bracketed: bool = False) -> list[Head]:
    """One head, or none for a rest. Antescofo's converter may leave out the space between tied numbers."""
    if bracketed and _TIED_NUMBERS.fullmatch(token.word):
        return [head for each in token.word.split("-")[1:] for head in _heads(Token(f"-{each}"), statement)]
    name = token.word.removeprefix("-").removesuffix("'")
    pitch = 0 if name == "rest" else parse_pitch(name)
    if pitch is None:
        hint = '; is a ")" missing?' if bracketed and parse_number(name) is not None and "/" in name else ""
        raise statement.error(f'"{token.text[:40]}" is not a pitch, such as C#4, Bb3, A4+50, 61 or 6150{hint}')
    return [Head(int(pitch) if pitch == int(pitch) else pitch, token.word.startswith("-"))] if pitch else []


def _attributes(event: TextEvent, tokens: deque[Token], statement: Statement) -> None:
    while tokens:
        token = tokens.popleft()
        word = f"@{token.word}" if token.word in ("fermata", "hook", "jump") else token.word
        if word == "@fermata":
            event.fermata = True
        elif word == "@hook":
            event.hook = True
        elif word == "@jump":
            event.jumps += _names(tokens, statement, "@jump")
        elif word in ("@label", "@name"):
            event.labels += _names(tokens, statement, word)
        elif word.startswith("@"):
            event.unknown_attributes += [] if word in _ARTICULATIONS else [token.text]
        elif word in EVENT_KEYWORDS and tokens:
            raise statement.error("two events are on one line; give each its own")
        elif word in ("(", ")", "->", "*", "+", "-", ".") or word.startswith("/") or _is_stray_number(word):
            raise statement.error(f'"{token.text[:40]}" follows the duration, which must be one number, such as 3/2')
        elif word != ",":
            event.labels.append(token.text)


def _is_stray_number(word: str) -> bool:
    """A whole number can be a label."""
    return isinstance(parse_number(word), float)


def _names(tokens: deque[Token], statement: Statement, attribute: str) -> list[str]:
    names = []
    while True:
        if not tokens or tokens[0].word.startswith("@"):
            raise statement.error(f"{attribute} needs a label after it")
        names.append(tokens.popleft().text)
        if not tokens or tokens[0].word != ",":
            return names
        tokens.popleft()
