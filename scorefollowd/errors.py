"""The error that a user can act on."""

from pathlib import Path


class UserError(Exception):
    """A mistake in what the user gave us. Shown as one message, without a traceback."""

    def __init__(self, cause: str, path: Path | str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = path
        self.line = line

    def __str__(self) -> str:
        where = [str(self.path)] if self.path else []
        where += [f"line {self.line}"] if self.line else []
        return f"{', '.join(where)}: {self.cause}" if where else self.cause
