"""YAML to dictionaries, lists and text that know their lines.

Scalars stay text, so that the field decides what `no`, `12` and `1:30` mean.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from scorefollowd.config.yaml_errors import syntax_error
from scorefollowd.errors import UserError
from scorefollowd.score.limits import MAX_NESTING, MAX_YAML_VALUES

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_TEXT_KEYS = frozenset(("name", "label", "title"))
_MERGE = "<<"
_CURLY_QUOTES = ("\u201c\u201d", "\u2018\u2019", "\u201e\u201c")
"""Text editors on macOS put these in place of straight ones."""


class Quoted(str):
    """Text that was in quotes, and so is never a number."""

    __slots__ = ()


class Table(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


class Items(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


def parse_yaml(text: str) -> Any:
    try:
        return _Builder(iter(_Parser(text).get_event, None)).document()
    except yaml.YAMLError as error:
        raise syntax_error(error, text) from None


def line_of(tree: object, path: Sequence[str | int]) -> int:
    """The line of the deepest part of the path that exists."""
    line = 1
    for step in path:
        if isinstance(tree, Items) and isinstance(step, int):
            line, tree = (tree.lines[step], tree[step]) if step < len(tree) else (line, None)
        elif isinstance(tree, Table) and isinstance(step, str):
            line, tree = tree.lines.get(step, line), tree.get(step)
    return line


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), 0)
                if found is not None and value is not None:
                    raise UserError('a second YAML document begins here; remove the "---"', line=_line(event))
                found = value if found is None else found
        return found

    def _value(self, event: Any, depth: int, key: str = "") -> Any:
        kind, before = type(event), self._count
        self._count += 1
        value: Any
        if kind is yaml.AliasEvent:
            return self._alias(event)
        if event.tag and event.tag != "tag:yaml.org,2002:str":
            raise UserError('YAML tags are not supported; put text that begins with "!" in quotes', line=_line(event))
        if kind is yaml.ScalarEvent:
            value = Quoted(event.value) if event.style or event.tag else _plain(event.value, key)
        elif depth >= MAX_NESTING or before > MAX_YAML_VALUES:
            raise _too_much(event, nested=depth >= MAX_NESTING)
        else:
            value = self._table(depth + 1) if kind is yaml.MappingStartEvent else self._items(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            cause = f'the alias "*{event.anchor}" has no finished "&{event.anchor}" before it; if it is text, quote it'
            raise UserError(cause, line=_line(event))
        value, size = self._anchors[event.anchor]
        self._count += size
        if self._count > MAX_YAML_VALUES:
            raise _too_much(event, nested=False)
        return value

    def _items(self, depth: int) -> Items:
        items = Items()
        items.lines = []
        while type(event := next(self._events)) is not yaml.SequenceEndEvent:
            if self._count > MAX_YAML_VALUES:
                raise _too_much(event, nested=False)
            items.lines.append(_line(event))
            items.append(self._value(event, depth))
        return items

    def _table(self, depth: int) -> Table:
        table = Table()
        table.lines = {}
        while type(event := next(self._events)) is not yaml.MappingEndEvent:
            if type(event) is not yaml.ScalarEvent:
                raise UserError("a key must be plain text; look for a doubled or stray bracket", line=_line(event))
            key, line = event.value, _line(event)
            if key in table:
                raise UserError(f'"{key}" is given twice; it is also on line {table.lines[key]}', line=line)
            table.lines[key] = line
            table[key] = self._value(next(self._events), depth, key)
        if _MERGE in table:
            _merge(table)
        return table


def _plain(text: str, key: str) -> str | None:
    if text in _NULLS:
        return text if text and key in _TEXT_KEYS else None
    return Quoted(text[1:-1]) if text[0] + text[-1] in _CURLY_QUOTES else text


def _merge(table: Table) -> None:
    merged, line = table.pop(_MERGE), table.lines.pop(_MERGE)
    for other in merged if isinstance(merged, Items) else [merged]:
        if not isinstance(other, Table):
            raise UserError('"<<" takes an alias of keys and values', line=line)
        for key in other:
            table.setdefault(key, other[key])
            table.lines.setdefault(key, other.lines[key])


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _too_much(event: Any, *, nested: bool) -> UserError:
    if nested:
        return UserError(f"this is nested too deeply: the limit is {MAX_NESTING} levels", line=_line(event))
    cause = f"there are too many values, with aliases written out: the limit is {MAX_YAML_VALUES:,}"
    return UserError(cause, line=_line(event))
