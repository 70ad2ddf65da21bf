"""The life of a device's process: wait for the device, serve it, and exit when it goes.

A driver that has lost its device or server cannot be trusted to reopen, or even to close. The daemon starts a new
process instead.
"""

import faulthandler
import os
import time
from abc import ABC, abstractmethod
from contextlib import suppress

from scorefollowd.daemon.devices.names import DeviceError
from scorefollowd.daemon.pipe import Kind, Parent

POLL_S = 0.1
RETRY_S = 0.3
HUNG_S = 10.0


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

    def farewell(self) -> None:  # noqa: B027
        """The daemon has ended."""


def serve(device_class: type[Device]) -> None:
    parent = Parent()
    try:
        _still_alive(parent)
        device = device_class(parent)
        parent.attend(device.receive, device.farewell)
        parent.send(Kind.UP, _wait_for(device))
        while True:
            _still_alive(parent)
            device.work(POLL_S)
            device.check()
    except Exception as error:
        parent.send(Kind.FAULT, str(error) if isinstance(error, DeviceError) else f"its driver failed: {error!r}")
    finally:
        os._exit(1)


def _wait_for(device: Device) -> str:
    while True:
        try:
            return device.open()
        except DeviceError as error:
            device.parent.send(Kind.FAULT, str(error))
        _still_alive(device.parent)
        time.sleep(RETRY_S)
        device.check_server()


def _still_alive(parent: Parent) -> None:
    parent.send(Kind.ALIVE)
    # This timer needs no interpreter lock, so it ends an orphan even if a driver hangs while holding that.
    with suppress(RuntimeError):
        faulthandler.dump_traceback_later(HUNG_S, exit=True)
