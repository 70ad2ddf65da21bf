"""The notes that are sounding. Every note that begins here ends here, once."""

from math import inf

from scorefollowd.engine.accompanist.timeline import Stroke
from scorefollowd.engine.messages import ACCOMPANIMENT, Message, MidiOut, Output

_NOTE_OFF, _NOTE_ON = 0x80, 0x90


class Keys:
    def __init__(self) -> None:
        self._down: dict[tuple[int, int], Stroke] = {}

    def __bool__(self) -> bool:
        return bool(self._down)

    @property
    def next_end(self) -> float:
        return min((stroke.end for stroke in self._down.values()), default=inf)

    def press(self, stroke: Stroke, time: float) -> list[Output]:
        key = (stroke.channel, round(stroke.pitch))
        held = self._down.get(key)
        self._down[key] = stroke._replace(end=max(stroke.end, held.end)) if held else stroke
        if held and held.start == stroke.start and held.pitch == stroke.pitch:  # Two voices in unison.
            return []
        return (_sent(held, 0, time) if held else []) + _sent(stroke, stroke.velocity, time)

    def release(self, time: float, ending_by: float = inf) -> list[Output]:
        outputs: list[Output] = []
        for key, stroke in list(self._down.items()):
            if stroke.end <= ending_by:
                del self._down[key]
                outputs += _sent(stroke, 0, time)
        return outputs


def _sent(stroke: Stroke, velocity: int, time: float) -> list[Output]:
    status = (_NOTE_ON if velocity else _NOTE_OFF) | stroke.channel - 1
    return [
        MidiOut(time, bytes((status, round(stroke.pitch), velocity))),
        Message(time, ACCOMPANIMENT, (float(stroke.pitch), velocity, stroke.channel)),
    ]
