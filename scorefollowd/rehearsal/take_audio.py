"""A take's audio: the engine's own stream as 24-bit FLAC, which holds it exactly."""

import io
from pathlib import Path

import numpy as np
import soundfile

from scorefollowd.errors import UserError
from scorefollowd.hearing.signal import RATE_HZ, Samples

_FULL_SCALE = 1 << 23
_FRAME_SAMPLES = 1152
"""FLAC's frame at its lightest compression. A crash loses the frame being filled, so short is good."""


class _Sink(io.FileIO):
    """Keeps a failed write's error, which cannot pass through the encoder's C code."""

    error: OSError | None = None

    def write(self, data: "bytes | memoryview") -> int:  # type: ignore[override]
        rest = memoryview(data)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return len(data)


class AudioWriter:
    def __init__(self, path: Path) -> None:
        self._sink = _Sink(path, "x")
        self._file = soundfile.SoundFile(self._sink, "w", RATE_HZ, 1, "PCM_24", format="FLAC", compression_level=0.0)

    @property
    def most_bytes(self) -> int:
        """The size of the file if it were closed now, at most."""
        return self._sink.tell() + 4 * _FRAME_SAMPLES

    def write(self, blocks: list[Samples]) -> None:
        steps = np.clip(np.rint(np.concatenate(blocks) * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1)
        self._file.write(steps.astype(np.int32) << 8)
        if self._sink.error:
            raise self._sink.error

    def close(self) -> None:
        self._file.close()
        self._sink.close()


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """soundfile seeks after each read, which fails near the end of a file whose length was never written."""
        return False


class AudioReader:
    """Reads frame by frame, so that a torn end costs only its own frame."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise UserError("the take's audio is missing: copy the whole folder of a take", path)
        self._pending: Samples = np.zeros(0, np.float32)
        self._file: _Stream | None = None
        if path.stat().st_size:
            try:
                self._file = _Stream(path)
            except soundfile.SoundFileError as error:
                raise UserError("the take's audio is damaged from its start", path) from error
            if (self._file.samplerate, self._file.channels) != (RATE_HZ, 1):
                self.close()
                raise UserError("this is not the audio that the take recorded; replay it as a file by itself", path)

    def read(self, length: int) -> Samples:
        """Gives fewer samples at the end."""
        frames = [self._pending]
        while self._file is not None and sum(map(len, frames)) < length:
            try:
                frames.append(self._file.read(_FRAME_SAMPLES, dtype="float32"))
            except soundfile.SoundFileError:
                frames.append(self._pending[:0])
            if len(frames[-1]) < _FRAME_SAMPLES:
                self.close()
        samples = np.concatenate(frames) if len(frames) > 1 else self._pending
        self._pending = samples[length:]
        return samples[:length]

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None
