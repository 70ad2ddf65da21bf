"""Records each run of the daemon as a take. The event loop only appends to a queue; a thread does the rest."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from scorefollowd.config.piece import Piece
from scorefollowd.daemon.observer import Observer
from scorefollowd.engine.messages import Command, Input, Message, Output
from scorefollowd.rehearsal.take import Header
from scorefollowd.rehearsal.take_writer import LimitReached, TakeWriter

if TYPE_CHECKING:
    from scorefollowd.engine.engine import Engine

WRITE_EVERY_S = 0.05
MOST_WAITING = 30_000
"""Five minutes of audio blocks. If the disk stalls for longer the take ends, since one with a hole would mislead."""
CLOSING_S = 5.0


class _End(NamedTuple):
    pass


_Item = Header | _End | list[Input | Output]


class Recorder(Observer):
    """A take runs from `/sf/start` to the next `/sf/stop` or `/sf/start`. `warn` is called from any thread."""

    def __init__(self, folder: Path, limit_bytes: int, warn: Callable[[str], None]) -> None:
        self._folder, self._limit, self._warn = folder, limit_bytes, warn
        self._engine: Engine | None = None
        self._before_start: dict[str, Any] | None = None
        self._recording = False
        self._waiting: deque[_Item] = deque()
        self._writer: TakeWriter | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._write_until_closed, name="recorder", daemon=True)
        self._thread.start()

    def loaded(self, piece: Piece, engine: "Engine", time: float) -> None:
        self._end()
        self._engine = engine

    def resumed(self, time: float) -> None:
        if self._engine and self._engine.state != "ready":
            self._begin(self._engine, time, self._engine.snapshot(), resumed=True)

    def before(self, given: Input) -> None:
        if isinstance(given, Command) and given.address == "/sf/start" and self._engine:
            self._before_start = self._engine.snapshot()

    def handled(self, given: Input, outputs: Sequence[Output]) -> None:
        snapshot, self._before_start = self._before_start, None
        if snapshot and self._engine and not _refused(outputs):
            self._begin(self._engine, given.time, snapshot)
        self._record([given, *outputs])
        if self._engine and self._engine.state == "ready":
            self._end()

    def announced(self, message: Message) -> None:
        self._record([message])

    def close(self) -> None:
        """Blocks until all is written, or the disk has had its chance."""
        self._end()
        self._closing.set()
        self._thread.join(CLOSING_S)

    def _begin(self, engine: "Engine", time: float, snapshot: dict[str, Any], *, resumed: bool = False) -> None:
        self._end()
        if self._has_room():
            now = datetime.now().astimezone().isoformat(timespec="seconds")
            piece = engine.piece
            self._waiting.append(Header(piece.name, piece.fingerprint, now, engine.audio, time, snapshot, resumed))
            self._recording = True

    def _record(self, entries: list[Input | Output]) -> None:
        if self._recording and self._has_room():
            self._waiting.append(entries)

    def _has_room(self) -> bool:
        if len(self._waiting) < MOST_WAITING:
            return True
        self._end()
        self._warn(f"recording stopped: the disk that holds {self._folder} does not keep up")
        return False

    def _end(self) -> None:
        if self._recording:
            self._recording = False
            self._waiting.append(_End())

    def _write_until_closed(self) -> None:
        self._attempt(lambda: self._folder.mkdir(parents=True, exist_ok=True))
        closing = False
        while not closing:
            closing = self._closing.wait(WRITE_EVERY_S)
            while self._waiting:
                self._attempt(self._write_waiting)

    def _write_waiting(self) -> None:
        while self._waiting:
            item = self._waiting.popleft()
            if isinstance(item, Header):
                self._writer = TakeWriter(self._folder, item, self._limit)
            elif self._writer and isinstance(item, _End):
                self._writer.flush()
                self._close_take()
            elif self._writer and isinstance(item, list):
                self._writer.add(item)
        if self._writer:
            self._writer.flush()

    def _attempt(self, work: Callable[[], None]) -> None:
        """After a failure the rest of that take is dropped, and the next take tries again."""
        try:
            work()
        except LimitReached:
            self._close_take()
            self._warn(
                f"recording stopped: the takes in {self._folder} have reached their limit of {self._limit / 1e6:g} MB. "
                "Move some away, or raise `limit` under `record:` in the venue file"
            )
        except Exception as error:
            self._close_take()
            self._warn(f"recording stopped: cannot write to {self._folder}: {getattr(error, 'strerror', 0) or error}")

    def _close_take(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            writer.close()


def _refused(outputs: Sequence[Output]) -> bool:
    return any(isinstance(each, Message) and each.reply and each.address == "/sf/error" for each in outputs)
