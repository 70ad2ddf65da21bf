"""Performances and takes for the rehearsal tools, made without a daemon."""

import numpy as np
import soundfile

from scorefollowd.cli.main import main
from scorefollowd.engine.engine import Engine
from scorefollowd.engine.messages import AudioBlock
from scorefollowd.hearing.resample import Resampler
from scorefollowd.hearing.signal import RATE_HZ
from scorefollowd.rehearsal.recorder import Recorder


def quietly(_stage):
    return lambda _done: None


def cli(capsys, *arguments):
    """The exit code, and all that was printed."""
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as stop:
        return stop.code or 0, "".join(capsys.readouterr())
    raise AssertionError("the command did not exit")


def record(piece, inputs, folder, limit=10**9):
    """Drives an engine and a recorder as the daemon does. Returns the outputs, the takes and the warnings."""
    engine, outputs, warnings = Engine(piece), [], []
    recorder = Recorder(folder, limit, warnings.append)
    recorder.loaded(piece, engine, 0.0)
    for given in inputs:
        recorder.before(given)
        answer = engine.handle(given)
        recorder.handled(given, answer)
        outputs += answer
    recorder.close()
    return outputs, sorted(folder.glob("*.take"), key=lambda path: (len(path.name), path.name)), warnings


def sound(phrase, start=0.5, rate=RATE_HZ):
    """A reedy melody. Each item is (seconds, pitch); a pitch may be None, a (from, to) slide, or a list, to slur."""
    parts = [np.zeros(round(start * rate))]
    for seconds, pitch in [*phrase, (0.5, None)]:
        time = np.arange(round(seconds * rate)) / rate
        if isinstance(pitch, list):
            curve = np.array(pitch)[(time / seconds * len(pitch)).astype(int)]
        else:
            curve = np.linspace(*(pitch if isinstance(pitch, tuple) else [pitch or 0] * 2), len(time))
        phase = np.cumsum(2 * np.pi * 440 * 2 ** ((curve - 69) / 12) / rate)
        envelope = np.clip(np.minimum(time / 0.015, (seconds - time) / 0.03), 0, 1) * (pitch is not None)
        parts.append(0.2 * envelope * sum(np.sin(n * phase) / n for n in range(1, 6)))
    samples = np.concatenate(parts)
    return (samples + np.random.default_rng(0).normal(0, 2e-4, len(samples))).astype(np.float32)


def write_sound(path, phrase, rate=RATE_HZ):
    soundfile.write(path, sound(phrase, rate=rate), rate)
    return path


def blocks(samples, start, seed=0):
    """As a device delivers them: of uneven size, and stamped a little late."""
    samples, chance, done = Resampler(RATE_HZ).feed(samples), np.random.default_rng(seed), 0
    while done < len(samples):
        block = samples[done : done + chance.integers(100, 700)]
        done += len(block)
        yield AudioBlock(start + done / RATE_HZ + chance.uniform(0, 0.003), block)
