"""Finding a device by the name that the user gave."""

import re
from collections.abc import Callable, Iterable

OWN_NAME = "scorefollowd"

# ALSA's numbers, as in `Piano MIDI 1 20:0` and `USB Audio (hw:1,0)`, change when a device is plugged in again.
_NUMBERS = re.compile(r" (\d+:\d+|\(hw:\d+,\d+\))$")


class DeviceError(Exception):
    """The cause, and what to do about it."""


def cause_of(error: Exception) -> str:
    return str(error) if isinstance(error, DeviceError) else f"its driver failed: {error!r}"


def _lasting(name: str) -> str:
    return _NUMBERS.sub("", name).casefold()


def choose(wanted: str, names: Iterable[str], what: str) -> str:
    """The exact name, or else the only one that contains it."""
    names = list(dict.fromkeys(names))
    rules: list[Callable[[str], bool]] = [
        lambda name: name == wanted,
        lambda name: _lasting(name) == _lasting(wanted),
        lambda name: wanted.casefold() in name.casefold(),
    ]
    for rule in rules:
        found = [name for name in names if rule(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise DeviceError(f'"{wanted}" could be any {what} of {_listed(found)}: give more of the name')
    if names:
        raise DeviceError(f'no {what} is named "{wanted}": plug it in, or choose from {_listed(names)}')
    raise DeviceError(f'no {what} is named "{wanted}", and there is no other: plug it in')


def _listed(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
