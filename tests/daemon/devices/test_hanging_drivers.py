"""Real drivers hang only now and then, so these stand-ins do it every time."""

import os

import pytest

from tests.support.daemon import RunningDaemon
from tests.support.programme import command, write_piece

# Like a deadlock in C, `hang` keeps the interpreter lock.
PRELUDE = """
import ctypes, os, pathlib
hang = lambda: ctypes.PyDLL(None).sleep(600)
"""
RTMIDI = """
API_LINUX_ALSA, API_MACOSX_CORE, API_WINDOWS_MM, API_UNIX_JACK = range(4)
RtMidiError = OSError
get_compiled_api = lambda: [API_LINUX_ALSA, API_MACOSX_CORE]
class MidiIn:
    def __init__(self, api, name): self.api = api
    def get_ports(self): return [] if self.api else ["Piano"]
    def open_port(self, *_): pass
    def set_callback(self, *_): pass
    def cancel_callback(self): pass
    def delete(self): {closing}
MidiOut = MidiIn
"""
SOUNDDEVICE = """
class default: device = (0, 0)
def query_devices():
    {listing}
    return [dict(name="Desk", index=0, max_input_channels=2, default_samplerate=48e3, hostapi=0,
                 default_low_input_latency=0.01)]
query_hostapis = lambda _: dict(name="ALSA")
def _terminate(): {closing}
"""


def drivers(folder, *, listing="pass", closing="pass"):
    for name, source in ("rtmidi", RTMIDI), ("sounddevice", SOUNDDEVICE):
        (folder / f"{name}.py").write_text(PRELUDE + source.format(listing=listing, closing=closing))
    return {**os.environ, "PYTHONPATH": str(folder)}


def test_devices_are_listed_though_every_driver_hangs_on_closing(tmp_path):
    done = command("devices", env=drivers(tmp_path, closing="hang()"))
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count('"Piano"  api: alsa') == 2
    assert '"Desk"  2 channels, 48000 Hz, ALSA, the default' in done.stdout


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("hang()", "none: the driver hung or crashed"),
        ("os._exit(139)", "none: the driver hung or crashed"),
        ("raise RuntimeError('busy')", "none: its driver failed: RuntimeError('busy')"),
    ],
)
def test_a_failing_driver_is_named_and_spares_the_other_lists(tmp_path, fault, message):
    done = command("devices", env=drivers(tmp_path, listing=fault))
    assert (done.returncode, done.stderr) == (0, "")
    midi, audio = done.stdout.split("Audio inputs")
    assert midi.count('"Piano"') == 2
    assert message in audio


def test_the_daemon_opens_its_port_though_closing_another_midi_system_hung(tmp_path):
    hung = tmp_path / "hung"
    once = f"os.path.exists({str(hung)!r}) or pathlib.Path({str(hung)!r}).touch() or hang()"
    flags = ["--input", "midi", "--device", "piano"]
    with RunningDaemon(write_piece(tmp_path), tmp_path, *flags, env=drivers(tmp_path, closing=once)) as daemon:
        daemon.wait_for("/sf/input", "ok", "Piano")
    assert hung.exists()
