"""Reads the venue and its pieces in a child process, so that parsing never holds up following."""

import asyncio
import json
import pickle
from pathlib import Path
from typing import TYPE_CHECKING, Self

from scorefollowd.daemon.child import Child
from scorefollowd.daemon.pipe import Kind
from scorefollowd.errors import UserError

if TYPE_CHECKING:
    from collections.abc import Callable

    from scorefollowd.config.venue import Venue

_PATIENCE_S = 300


class Loader:
    """One request at a time. Answers are pickled, but pass only between our own processes and are never stored."""

    def __init__(self, file: Path, input_kind: str | None = None) -> None:
        self.file = file
        self.warn: Callable[[str], None] = lambda _: None
        self._settings = {"file": str(file), "input_kind": input_kind}
        self._child = Child(self._receive)
        self._answer: asyncio.Future[bytes] | None = None

    async def __aenter__(self) -> Self:
        await self._child.start("library", self._settings)
        return self

    async def __aexit__(self, *_: object) -> None:
        self._child.kill()

    async def venue(self) -> "Venue":
        venue: Venue = await self._ask("venue")  # type: ignore[assignment]
        return venue

    async def pickled_piece(self, path: Path) -> bytes:
        """Left pickled, because a long piece should be unpacked off the loop."""
        pickled: bytes = await self._ask("piece", path)  # type: ignore[assignment]
        return pickled

    def prepare(self, paths: list[Path]) -> None:
        """Have these read ahead. Any that is broken is warned of."""
        self._child.send(Kind.DATA, json.dumps(["prepare", *map(str, paths)]).encode())

    async def _ask(self, what: str, *paths: Path) -> object:
        if self._child.ended.is_set():
            self._child.kill()
            self._child = Child(self._receive)
            await self.__aenter__()
        self._answer = answer = asyncio.get_running_loop().create_future()
        self._child.send(Kind.DATA, json.dumps([what, *map(str, paths)]).encode())
        ended = asyncio.create_task(self._child.ended.wait())
        try:
            await asyncio.wait([answer, ended], timeout=_PATIENCE_S, return_when=asyncio.FIRST_COMPLETED)
        finally:
            ended.cancel()
        if not answer.done():
            self._child.kill()
            raise UserError("the process that was reading it crashed or hung", paths[0] if paths else self.file)
        result: object = pickle.loads(answer.result())
        if isinstance(result, UserError):
            raise result
        return result

    def _receive(self, kind: Kind, payload: bytes) -> None:
        if kind is Kind.FAULT:
            self.warn(payload.decode())
        elif self._answer and not self._answer.done():
            self._answer.set_result(payload)
