"""Takes recorded by the real daemon, and a report in a real browser."""

import shutil
import time

from playwright.sync_api import sync_playwright

from scorefollowd.rehearsal.take import Take
from tests.support.daemon import RunningDaemon, wait_until
from tests.support.pieces import cue_names
from tests.support.programme import TUNE, command, replayed_cues, write_piece, write_venue
from tests.support.rehearsing import write_sound
from tests.support.tools import require

TEMPO_QPM = 600
MARKUP = '<img src="x"></svg>&amp;'


def play(daemon, events):
    """At the pieces' tempo."""
    for event in events:
        daemon.play(TUNE[event])
        time.sleep(60 / TEMPO_QPM)
    daemon.sync()


def takes_in(folder):
    return sorted(folder.glob("*.take"), key=lambda path: (path / "take.jsonl").stat().st_mtime_ns)


def recorded_cues(folder):
    logs = [log for log in folder.glob("*.take/take.jsonl") if log.stat().st_size]
    return [name for log in logs for name in cue_names(Take(log).outputs())]


def test_a_take_with_corrections_replays_to_the_same_cues_and_makes_a_report(tmp_path):
    cues = [{"name": f"e{n}", "at": {"event": n}} for n in range(30)] + [{"name": MARKUP, "at": {"event": 40}}]
    piece = write_piece(tmp_path, title=MARKUP, tempo=TEMPO_QPM, cues=cues)
    with RunningDaemon(write_venue(tmp_path, piece, record={"folder": "takes"}), tmp_path) as daemon:
        daemon.send("/sf/goto", "event", 2)
        daemon.send("/sf/start")
        play(daemon, range(2, 10))
        daemon.send("/sf/next")
        play(daemon, range(11, 14))
        daemon.send("/sf/goto", "bar", 6)
        play(daemon, range(20, 30))
        daemon.send("/sf/fire", MARKUP)
        daemon.wait_for("/sf/cue", MARKUP)
    (take,) = takes_in(tmp_path / "takes")
    assert {"e2", "e10", "e20", "e29"} <= set(daemon.patch.cues) and not {"e1", "e19"} & set(daemon.patch.cues)
    assert replayed_cues(piece, take) == daemon.patch.cues

    require("chromium")
    assert command("report", piece, take, "-o", tmp_path / "report.html").returncode == 0
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        assert len(requests) == 1
        assert page.inner_text("h1") == MARKUP and page.locator("img").count() == 0
        assert "by hand" in page.locator(".cues tr", has_text=MARKUP).inner_text()
        assert page.locator("#take1 path.follower").first.bounding_box()["height"] > 100


def test_both_sides_of_a_crash_replay(tmp_path):
    piece, folder = write_piece(tmp_path, tempo=TEMPO_QPM), tmp_path / "takes"
    with RunningDaemon(piece, tmp_path, "--record", folder, "--start") as daemon:
        daemon.wait_for("/sf/state", "following")
        play(daemon, range(8))
        before = daemon.patch.cues
        wait_until(lambda: recorded_cues(folder) == before)
        daemon.kill()
        daemon.start()
        play(daemon, range(8, 16))
    after = daemon.patch.cues[len(before) :]
    assert "e0" in before and "e15" in after
    assert [replayed_cues(piece, take) for take in takes_in(folder)] == [before, after]


def test_a_microphone_take_survives_kill_9(tmp_path, jack):
    piece, folder = write_piece(tmp_path, input={"kind": "audio"}), tmp_path / "takes"
    played = write_sound(tmp_path / "played.wav", [(0.35, pitch) for pitch in TUNE[:8]], rate=jack.rate)
    microphone = jack.microphone("microphone", played)
    with RunningDaemon(piece, tmp_path, "--record", folder, "--device", "microphone", env=jack.env) as daemon:
        wait_until(lambda: daemon.patch.of("/sf/level"))
        daemon.send("/sf/start")
        microphone.play()
        daemon.send("/sf/listen", 0)
        daemon.send("/sf/next")
        daemon.sync()
        (take,) = wait_until(lambda: takes_in(folder))
        pressed = wait_until(lambda: [each for each in Take(take).commands() if each.address == "/sf/next"])[0].time
        wait_until(lambda: Take(take).header.origin + Take(take).duration > pressed + 0.3)
        daemon.kill()
    assert len(daemon.patch.cues) > 5
    assert replayed_cues(piece, take) == daemon.patch.cues
