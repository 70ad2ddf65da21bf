"""The one place where a user's file becomes bytes, and bytes become text."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from scorefollowd.errors import UserError
from scorefollowd.score.limits import MEGABYTE

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MAC_ACCENTS = re.compile(rb"[\x81\x83\x86-\x8b\x8d-\x90\x98\x9a\x9d-\x9f]")
"""Letters in Mac Roman that are rare signs, or nothing, in Windows-1252."""
_STRAY_BYTE = re.compile("[\\udc80-\\udcff]")
_WINDOWS_ACCENTS = re.compile(rb"[\xe0-\xff]")


class Text(NamedTuple):
    text: str
    """With plain line feeds."""
    warnings: tuple[str, ...] = ()


@contextmanager
def located(path: Path) -> Iterator[None]:
    """Name this file in any error that names none."""
    try:
        yield
    except UserError as error:
        raise UserError(error.cause, error.path or path, error.line) from None


def _perhaps(meant: Path) -> str:
    with suppress(OSError):
        if meant.is_file():
            return f'; did you mean "{meant}"?'
    return ""


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise UserError("this is a folder, not a file" + _perhaps(path / f"{path.name}.yaml"), path)
        if not stat.S_ISREG(status.st_mode):
            raise UserError("this is not an ordinary file", path)
        check_size(status.st_size, limit, path)
        return path.read_bytes()
    except FileNotFoundError:
        raise UserError("there is no such file" + _perhaps(Path(f"{path}.yaml")), path) from None
    except OSError as error:
        raise UserError(f"cannot read the file: {os.strerror(error.errno or 0).lower()}", path) from None


def check_size(size: int, limit: int, path: Path | None = None) -> None:
    if size > limit:
        raise UserError(
            f"the file is too large: {size / MEGABYTE:.1f} MB, and the limit is {limit // MEGABYTE} MB", path
        )


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def decode_text(data: bytes, declared: str = "utf-8") -> Text:
    """A byte-order mark outranks the declared encoding. Guessing at a legacy code page comes with a warning."""
    encoding = marked_encoding(data) or declared
    try:
        return Text(_tidied(data.decode(encoding)))
    except UnicodeDecodeError as error:
        line = _tidied(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        if not encoding.startswith("utf-8"):
            raise UserError(f"the text is not valid {encoding.upper()}; save it again as UTF-8", line=line) from None
    text, code_page = decode_legacy(data.removeprefix(codecs.BOM_UTF8))
    text = _tidied(text)
    sample = text.split("\n")[line - 1].strip()[:60]
    warning = f"line {line}: not UTF-8, so read as {code_page}: {sample!r}; if that is wrong, save the file as UTF-8"
    return Text(text, (warning,))


def decode_legacy(data: bytes) -> tuple[str, str]:
    """The text and the name of the Western code page in which it looks most like words.

    A file that is mostly UTF-8, with a few bytes pasted in from elsewhere, keeps its UTF-8.
    """
    escaped = data.decode(errors="surrogateescape")
    mixed, strays = _STRAY_BYTE.subn(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), escaped)
    if len(mixed) - len(mixed.encode("ascii", "ignore")) - strays >= strays:
        return mixed, "UTF-8 with some Windows-1252"
    if _MAC_ACCENTS.search(data) and not _WINDOWS_ACCENTS.search(data):
        return data.decode("mac-roman"), "Mac Roman"
    return data.decode("cp1252", "replace"), "Windows-1252"


def _tidied(text: str) -> str:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\u00a0", " ").replace("\u202f", " ").rstrip("\x1a\0")
