"""From a note to its cue through a real daemon, idle and flooded, and how punctual timed actions are.

    python -m tests.benchmarks.latency [NOTES]

Wall-clock figures: run it on a quiet machine. The MIDI rows need jackd, and include up to one JACK period.
"""

import io
import multiprocessing
import shutil
import socket
import sys
import time
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import psutil

from tests.support.daemon import RunningDaemon, datagram, wait_until
from tests.support.jack import Jack
from tests.support.programme import NOTE_S, tune, write_piece, write_venue

FLOOD_PER_S = 5000
FLOOD = [("/sf/status",), ("/sf/mute", 0), ("/sf/nonsense", 1), ("/sf/goto", "bar", 99_999), ("/sf/listen", 1)]
FIRE = datagram("/sf/fire", "e0")
ACTION_AFTER_S = 0.0337
JACK_PERIOD = 64
LONG_NOTES = 50_000
LONG_PREPARATION_S = 15


def flood(port, seconds):
    messages = [datagram(*message) for message in FLOOD]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as out:
        began = time.monotonic()
        for count in range(int(seconds * FLOOD_PER_S)):
            if count % len(messages) == 0:
                time.sleep(max(0, began + count / FLOOD_PER_S - time.monotonic()))
            out.sendto(messages[count % len(messages)], ("127.0.0.1", port))


@contextmanager
def flooded(port, seconds):
    process = multiprocessing.get_context("spawn").Process(target=flood, args=(port, seconds))
    process.start()
    time.sleep(2)
    try:
        yield
    finally:
        process.kill()
        process.join()


def by_osc(daemon, pitches):
    sent = []
    for data in [datagram("/sf/note", pitch, 80) for pitch in pitches]:
        time.sleep(NOTE_S)
        sent.append(time.monotonic())
        daemon.patch.send_bytes(daemon.port, data)
    return sent


def by_midi(keyboard, pitches):
    return keyboard.play([(NOTE_S * (order + 1), [0x90, pitch, 80]) for order, pitch in enumerate(pitches)])


def measure(daemon, play, pitches, *, flooding):
    """Seconds from each note to its cue, and from the time that each action was due to its arrival."""
    daemon.send("/sf/stop")
    daemon.send("/sf/start")
    daemon.sync()
    daemon.patch.clear()
    with ExitStack() as load:
        if flooding:
            load.enter_context(flooded(daemon.port, NOTE_S * len(pitches) * 1.2 + 3))
        sent = play(pitches)
        wait_until(lambda: (len(pitches) - 1,) in daemon.patch.of("/timed"))
    heard = daemon.patch.messages
    cues = [each.time - sent[each.args[1] - 1] for each in heard if each.address == "/sf/cue"]
    assert len(cues) == len(pitches)
    return cues, [each.time - sent[each.args[0]] - ACTION_AFTER_S for each in heard if each.address == "/timed"]


def row(what, seconds, budget=""):
    middle, worst = 1000 * median(seconds), 1000 * quantiles(seconds, n=100, method="inclusive")[-1]
    return f"{what:<46}median {middle:6.2f} ms   p99 {worst:6.2f} ms   {budget}"


def firing_rows(daemon):
    """The daemon's path without the follower. The gap between the two is what the processor loses by sleeping."""
    for pause, how in ((0, "back to back"), (NOTE_S, "after a pause")):
        seconds = []
        for _ in range(50):
            time.sleep(pause)
            sent = time.monotonic()
            daemon.patch.send_bytes(daemon.port, FIRE)
            seconds.append(daemon.wait_for("/sf/cue", "e0").time - sent)
        yield row(f"/sf/fire to cue, {how}", seconds)


def loading_rows(folder, piece, pitches):
    def loaded(name):
        began = time.monotonic()
        daemon.send("/sf/load", name)
        return 1000 * (daemon.wait_for("/sf/state", "ready", name).time - began)

    cues = [{"name": f"c{event}", "at": {"event": event}} for event in range(0, LONG_NOTES, 10)]
    long = write_piece(folder, "long", tune(LONG_NOTES), cues=cues)
    with RunningDaemon(write_venue(folder, piece, long), folder) as daemon:
        time.sleep(LONG_PREPARATION_S)
        yield f"/sf/load of {LONG_NOTES:,} notes, built ahead: {loaded('long'):.0f} ms   budget: 100 ms"
        time.sleep(2)
        yield f"  the daemon then holds {psutil.Process(daemon.process.pid).memory_info().rss / 1e6:.0f} MB"
        loaded(piece.stem)
        write_piece(folder, "long", tune(LONG_NOTES, seed=1), cues=cues)
        daemon.sync()

        def play_while_parsing(pitches):
            daemon.send("/sf/reload")
            return by_osc(daemon, pitches)

        cues, _ = measure(daemon, play_while_parsing, pitches[:50], flooding=False)
        yield row("/sf/note to cue, while that is parsed anew", cues)


def rows(folder, count):
    pitches = tune(count)
    actions = {event: [{"send": "/timed", "args": [event], "after": f"{ACTION_AFTER_S}s"}] for event in range(count)}
    piece = write_piece(folder, pitches=pitches, actions=actions)
    with RunningDaemon(piece, folder) as daemon:
        yield from firing_rows(daemon)
        for flooding, load in ((False, "idle"), (True, f"{FLOOD_PER_S} messages/s")):
            cues, late = measure(daemon, lambda pitches: by_osc(daemon, pitches), pitches, flooding=flooding)
            yield row(f"/sf/note to cue, {load}", cues, "" if flooding else "budget: median 1 ms")
            yield row(f"timed action's lateness, {load}", late, "budget: median 2 ms")
    yield from loading_rows(folder, piece, pitches)
    if not shutil.which("jackd"):
        return
    with Jack(period=JACK_PERIOD) as jack:
        keyboard = jack.keyboard()
        with RunningDaemon(piece, folder, "--input", "midi", "--device", "keyboard", env=jack.env) as daemon:
            daemon.wait_for("/sf/input", "ok")
            for flooding, load in ((False, "idle"), (True, f"{FLOOD_PER_S} messages/s")):
                cues, _ = measure(daemon, lambda pitches: by_midi(keyboard, pitches), pitches, flooding=flooding)
                yield row(f"JACK MIDI to cue, {load}", cues, f"a period is {1000 * JACK_PERIOD / jack.rate:.1f} ms")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, redirect_stdout(io.StringIO()):
        for line in rows(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 300):
            print(line, file=sys.__stdout__, flush=True)
