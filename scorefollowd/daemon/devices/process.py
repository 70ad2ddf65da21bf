"""The life of a device's process: wait for the device, serve it, and exit when it goes.

A driver that has lost its device or server cannot be trusted to reopen, so the daemon starts a new process instead.
"""

import faulthandler
import os
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress

from scorefollowd.daemon.devices.names import DeviceError
from scorefollowd.daemon.pipe import Kind, Parent

POLL_S = 0.1
RETRY_S = 0.3
HUNG_S = 10.0
CLOSING_S = 0.5


class Device(ABC):
    def __init__(self, parent: Parent) -> None:
        self.parent = parent

    @abstractmethod
    def open(self) -> str:
        """Returns the device's full name. After a DeviceError it is tried again."""

    @abstractmethod
    def check(self) -> None:
        """Raises DeviceError if the device has gone."""

    def check_server(self) -> None:  # noqa: B027
        """Between tries to open: raises DeviceError if this process is of no more use."""

    def work(self, seconds: float) -> None:
        time.sleep(seconds)

    def receive(self, data: bytes) -> None:  # noqa: B027
        """From the daemon, in another thread."""

    def close(self) -> None:  # noqa: B027
        """May hang. Worth trying, since a client that just vanishes upsets the audio of the server's other clients."""


def serve(device_class: type[Device]) -> None:
    parent, orphaned = Parent(), threading.Event()
    device = device_class(parent)
    parent.attend(device.receive, orphaned.set)
    try:
        _wait_for(device, orphaned)
        while not orphaned.is_set():
            _still_alive(parent)
            device.work(POLL_S)
            device.check()
    except Exception as error:
        parent.send(Kind.FAULT, str(error) if isinstance(error, DeviceError) else f"its driver failed: {error!r}")
    try:
        _exit_after(CLOSING_S)
        device.close()
    finally:
        os._exit(0)


def _wait_for(device: Device, orphaned: threading.Event) -> None:
    while not orphaned.is_set():
        _still_alive(device.parent)
        device.check_server()
        try:
            device.parent.send(Kind.UP, device.open())
            return
        except DeviceError as error:
            device.parent.send(Kind.FAULT, str(error))
        orphaned.wait(RETRY_S)


def _still_alive(parent: Parent) -> None:
    parent.send(Kind.ALIVE)
    _exit_after(HUNG_S)


def _exit_after(seconds: float) -> None:
    """This timer needs no interpreter lock, so it ends the process even if a driver hangs while holding that."""
    with suppress(RuntimeError):
        faulthandler.dump_traceback_later(seconds, exit=True)
