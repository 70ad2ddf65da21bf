"""The accompanist between a real keyboard port and a real synthesiser port."""

import mido

from tests.support.daemon import RunningDaemon, wait_until

TUNE = [72, 76, 79, 74, 77, 81]
BASS = [48, 52, 55, 50, 53, 36]
QUARTER_S = 0.25


def write_duet(folder):
    """The last note of the bass lasts for minutes."""
    score = mido.MidiFile(ticks_per_beat=1)
    for channel, pitches in enumerate((TUNE, BASS)):
        track = score.add_track()
        for pitch in pitches:
            track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=70))
            track.append(mido.Message("note_off", channel=channel, note=pitch, time=1000 if pitch == BASS[-1] else 1))
    score.save(folder / "duet.mid")
    (folder / "duet.yaml").write_text("score: duet.mid\ntempo: 240\naccompaniment: {channels: [2]}\n")
    (folder / "venue.yaml").write_text("pieces: [duet.yaml]\nmidi: {api: jack, port: keyboard, output: synth}\n")
    return folder / "venue.yaml"


def test_the_accompaniment_reaches_a_midi_port_and_stop_ends_its_last_note(jack, tmp_path):
    keyboard, synth = jack.keyboard(), jack.synth()
    with RunningDaemon(write_duet(tmp_path), tmp_path, "--start", env=jack.env) as daemon:
        keyboard.play([(index * QUARTER_S, bytes((0x90, pitch, 80))) for index, pitch in enumerate(TUNE)])
        wait_until(lambda: bytes((0x91, BASS[-1], 70)) in synth.received)
        daemon.send("/sf/stop")
        wait_until(lambda: bytes((0x81, BASS[-1], 0)) in synth.received)
        daemon.sync()
        assert [round(pitch) for pitch, velocity, _ in daemon.patch.of("/sf/accompaniment") if velocity] == BASS
    notes = [data for data in synth.received if data[0] < 0xA0]
    assert notes == [bytes(data) for pitch in BASS for data in ((0x91, pitch, 70), (0x81, pitch, 0))]
