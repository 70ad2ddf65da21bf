"""The processes behind tests.support.jack. Orders and answers are lines of JSON; end of input unplugs."""

import json
import os
import sys
import threading
import time


def answer(value):
    print(json.dumps(value), flush=True)


def keyboard(name):
    import rtmidi

    port = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, name)
    port.open_virtual_port("out")
    answer("ready")
    for order in sys.stdin:
        start, sent = time.monotonic(), []
        for seconds, data in json.loads(order):
            time.sleep(max(0, start + seconds - time.monotonic()))
            sent.append(time.monotonic())
            port.send_message(data)
        answer(sent)
    port.delete()


def synth(name):
    import rtmidi

    port = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, name)
    port.open_virtual_port("in")
    answer("ready")
    port.set_callback(lambda event, _: answer(event[0]))
    sys.stdin.read()
    port.cancel_callback()
    port.delete()


def microphone(name, path):
    import jack
    import soundfile

    sound, rate = soundfile.read(path, dtype="float32", always_2d=True)
    client = jack.Client(name, no_start_server=True)
    assert rate == client.samplerate
    ports = [client.outports.register(f"out_{channel + 1}") for channel in range(sound.shape[1])]
    position = len(sound)
    ended = threading.Event()

    @client.set_process_callback
    def process(frames):
        nonlocal position
        block = sound[position : position + frames]
        position += len(block)
        for channel, port in enumerate(ports):
            port.get_array()[:] = 0
            port.get_array()[: len(block)] = block[:, channel]
        if len(block) and position == len(sound):
            ended.set()

    client.activate()
    answer("ready")
    for _ in sys.stdin:
        ended.clear()
        began, position = time.monotonic(), 0
        ended.wait()
        answer(began)
    client.close()


def visit(*ports):
    """Fails if no server answers. It never closes its client, which is where jack_lsp and jack_connect can hang."""
    import jack

    try:
        client = jack.Client("visitor", no_start_server=True)
        if ports:
            client.connect(*ports)
    except jack.JackError:
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    {"keyboard": keyboard, "synth": synth, "microphone": microphone, "visit": visit}[sys.argv[1]](*sys.argv[2:])
    os._exit(0)
