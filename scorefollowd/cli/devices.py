"""`scorefollowd devices`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from scorefollowd.daemon.devices.audio import audio_inputs
from scorefollowd.daemon.devices.midi import MidiSystems
from scorefollowd.daemon.devices.names import OWN_NAME, DeviceError
from scorefollowd.daemon.logs import printable


def devices() -> None:
    """List MIDI ports and audio inputs, by the names that --device and a venue file take."""
    with _drivers_hushed():
        groups = {
            "MIDI inputs (--device, or midi: port:)": _midi_lines(output=False),
            "MIDI outputs (midi: output:)": _midi_lines(output=True),
            "Audio inputs (--device, or audio: device:)": _audio_lines(),
        }
    for title, lines in groups.items():
        print(title, *map(printable, lines), sep="\n  ", end="\n\n")
    print(f'Any part of a name will do. With no MIDI port named, the daemon makes its own, called "{OWN_NAME}".')


def _midi_lines(*, output: bool) -> list[str]:
    systems = MidiSystems(output=output)
    try:
        lines = [f'"{name}"  api: {api}' for name, api in systems.ports().items()]
    except DeviceError as error:
        return [f"none: {error}"]
    finally:
        systems.close()
    return lines or ["none"]


def _audio_lines() -> list[str]:
    try:
        inputs = audio_inputs()
    except DeviceError as error:
        return [f"none: {error}"]
    return [
        f'"{name}"  {each.channels} channel{"s" * (each.channels > 1)}, {each.rate_hz} Hz, {each.system}'
        + (", the default" if each.default else "")
        for name, each in sorted(inputs.items())
    ] or ["none"]


@contextmanager
def _drivers_hushed() -> Iterator[None]:
    """ALSA and JACK print a line for everything that they look for and do not find."""
    stderr = os.dup(2)
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 2)
    try:
        yield
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)
        os.close(silence)
