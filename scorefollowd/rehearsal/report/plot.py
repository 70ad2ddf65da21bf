"""A run, or part of one, as SVG panels over one time axis."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from itertools import groupby
from math import ceil
from typing import NamedTuple

from scorefollowd.config.piece import Piece
from scorefollowd.rehearsal.hindsight.passage import local_paces
from scorefollowd.rehearsal.report.cues import FAULTS, Verdict
from scorefollowd.rehearsal.report.risks import command_text, verdict_text
from scorefollowd.rehearsal.report.run import Run
from scorefollowd.rehearsal.wording import clock_text

SYMBOLS = {
    "on time": "\u25cf",
    "late": "\u25b6",
    "early": "\u25c0",
    "missed": "\u2716",
    "stray": "\u25c6",
    "by hand": "\u25a0",
    "not timed": "\u25cb",
}
TIMING_RANGE_S = 0.5
UNPAIRED = ("missed", "stray")
_LEFT, _RIGHT, _TITLE, _GAP = 64, 16, 22, 12
_TIME_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 3600, 36_000)
_BAR_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000, 1_000_000)
_TICK_PIXELS, _LINE_PIXELS, _LETTER_PIXELS = 22, 12, 7.5
_MOST_NAMED = 12

Point = tuple[float, float]


class Panel(NamedTuple):
    title: str
    height: int
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    draw: Callable[["Scale"], Iterable[str]]


class Scale(NamedTuple):
    start: float
    end: float
    width: int
    panel: Panel

    def x(self, time: float) -> float:
        return round((time - self.start) / (self.end - self.start) * self.width, 1)

    def y(self, value: float) -> float:
        share = (value - self.panel.low) / (self.panel.high - self.panel.low)
        return round(8 + (self.panel.height - 16) * (1 - min(1.5, max(-0.5, share))), 1)

    def steps(self, points: Sequence[Point], until: float, style: str) -> str:
        """Each value holds until the next. Points outside the window, or on the same pixel, are left out."""
        before = [point for point in points if point[0] < self.start][-1:]
        inside = [point for point in points if self.start <= point[0] <= self.end]
        pixels = [(max(0.0, self.x(time)), self.y(value)) for time, value in before + inside]
        if not pixels or until < self.start:
            return ""
        turns = "".join(f"H{x}V{y}" for x, y in (next(same) for _, same in groupby(pixels, lambda pixel: pixel[1])))
        return f'<path class="{style}" d="M{pixels[0][0]} {pixels[0][1]}{turns}H{self.x(min(until, self.end))}"/>'


def style_of(outcome: str) -> str:
    return outcome.replace(" ", "-")


def whole_run(piece: Piece, run: Run) -> str:
    end = max(run.seconds, 1.0)
    timing = [_timing_panel(piece, run)] if run.verdicts else []
    panels = [_place_panel(piece, run, 0, end, 300), *timing, _tempo_panel(piece, run), _confidence_panel(run, 80)]
    return _figure(panels, 0, end, 1040)


def close_up(piece: Piece, run: Run, start: float, end: float) -> str:
    return _figure([_place_panel(piece, run, start, end, 150), _confidence_panel(run, 44)], start, end, 480)


def _figure(panels: Sequence[Panel], start: float, end: float, width: int) -> str:
    inner = width - _LEFT - _RIGHT
    step = next(step for step in _TIME_STEPS_S if (end - start) / step <= inner / 60)
    times = range(ceil(start / step) * step, int(end) + 1, step)
    parts, top = [], 0
    for panel in panels:
        scale = Scale(start, end, inner, panel)
        parts.append(f'<text class="title" x="{_LEFT}" y="{top + 15}">{panel.title}</text>')
        top += _TITLE
        parts += [
            f'<text class="y" x="{_LEFT - 6}" y="{top + scale.y(v) + 4:g}">{text}</text>' for v, text in panel.ticks
        ]
        grid = "".join(f"M0 {scale.y(value)}H{inner}" for value, _ in panel.ticks)
        grid += "".join(f"M{scale.x(time)} 0V{panel.height}" for time in times)
        parts.append(f'<svg x="{_LEFT}" y="{top}" width="{inner}" height="{panel.height}">')
        parts += ['<rect class="ground" width="100%" height="100%"/>', f'<path class="grid" d="{grid}"/>']
        parts += [*panel.draw(scale), "</svg>"]
        top += panel.height + _GAP
    parts += [
        f'<text class="x" x="{_LEFT + scale.x(time):g}" y="{top + 4}">{clock_text(time)}</text>' for time in times
    ]
    label = ", ".join(panel.title for panel in panels)
    box = f"0 0 {width} {top + _GAP}"
    return f'<svg class="plot" role="img" aria-label="{label}" viewBox="{box}">{"".join(parts)}</svg>'


def _place_panel(piece: Piece, run: Run, start: float, end: float, height: int) -> Panel:
    score = piece.score
    live = [(position.time, position.quarter) for position in run.live.positions]
    played = [[(visit.time, score.quarters[visit.event]) for visit in passage] for passage in run.passages]
    shown = [verdict for verdict in run.verdicts if start <= verdict.time <= end]
    quarters = [quarter for line in (live, *played) for time, quarter in line if start <= time <= end]
    quarters += [piece.cues[verdict.cue].quarter for verdict in shown]
    low, high = min(quarters, default=0), max(quarters, default=score.end)
    low = max((bar.quarter for bar in score.bars if bar.quarter <= low), default=low)
    high = max(high, low + 4)
    bars = [bar for bar in score.bars if low <= bar.quarter <= high]
    every = next(step for step in _BAR_STEPS if len(bars) / step <= height / _TICK_PIXELS)
    ticks = [(bar.quarter, f"bar {bar.number}") for bar in bars if bar.number % every == 0]

    def draw(scale: Scale) -> Iterator[str]:
        yield from (scale.steps(line, line[-1][0] + 0.5, "player") for line in played)
        yield scale.steps(live, run.seconds, "follower")
        for command in run.live.corrections:
            if start <= command.time <= end:
                x, text = scale.x(command.time), escape(command_text(command))
                yield f'<path class="operator" d="M{x} 0V{height}"/>'
                yield f'<text class="operator" x="{x + 4:g}" y="{height - 6}">{text}</text>'
        marked = shown if len(shown) * 8 < scale.width else [each for each in shown if each.outcome != "on time"]
        places = [(each, scale.x(each.time), scale.y(piece.cues[each.cue].quarter)) for each in marked]
        yield from (_mark(piece, *place) for place in places)
        yield from _names(piece, [each for each in places if each[0].outcome in FAULTS or len(shown) <= _MOST_NAMED])

    return Panel("Place in the score", height, low, high, ticks, draw)


def _timing_panel(piece: Piece, run: Run) -> Panel:
    beyond = 1.8 * TIMING_RANGE_S

    def draw(scale: Scale) -> Iterator[str]:
        for verdict in sorted(run.verdicts, key=lambda verdict: verdict.outcome != "on time"):
            error = min(TIMING_RANGE_S, max(-TIMING_RANGE_S, verdict.error or 0.0))
            yield _mark(
                piece, verdict, scale.x(verdict.time), scale.y(beyond if verdict.outcome in UNPAIRED else error)
            )

    ticks = [(-TIMING_RANGE_S, "early"), (0.0, "on time"), (TIMING_RANGE_S, "late"), (beyond, "wrong")]
    return Panel(f"Cues, to {TIMING_RANGE_S:g} s either way", 100, -TIMING_RANGE_S, beyond, ticks, draw)


def _tempo_panel(piece: Piece, run: Run) -> Panel:
    events = piece.score.events
    played = [
        [
            (visit.time, events[visit.event].tempo / pace)
            for visit, pace in zip(passage, local_paces(passage), strict=True)
        ]
        for passage in run.passages
    ]
    tempi = sorted(tempo for line in (run.live.tempi, *played) for _, tempo in line) or [events[0].tempo]
    low, high = 10 * int(tempi[len(tempi) // 100] * 0.09), 10 * ceil(tempi[-1 - len(tempi) // 100] * 0.11)

    def draw(scale: Scale) -> Iterator[str]:
        yield from (scale.steps(line, line[-1][0], "player") for line in played)
        yield scale.steps(run.live.tempi, run.seconds, "follower")

    ticks = [(tempo, f"{tempo:g}") for tempo in (low, (low + high) / 2, high)]
    return Panel("Tempo, in quarters a minute", 100, low, high, ticks, draw)


def _confidence_panel(run: Run, height: int) -> Panel:
    def draw(scale: Scale) -> Iterator[str]:
        points = [(position.time, round(position.confidence, 2)) for position in run.live.positions]
        yield scale.steps(points, run.seconds, "follower")

    return Panel("The follower's confidence", height, 0, 1, [(0, "none"), (1, "sure")], draw)


def _mark(piece: Piece, verdict: Verdict, x: float, y: float) -> str:
    hint = escape(f"{piece.cues[verdict.cue].name}: {verdict_text(verdict)}, at {clock_text(verdict.time)}")
    style = style_of(verdict.outcome)
    return f'<text class="mark {style}" x="{x}" y="{y}">{SYMBOLS[verdict.outcome]}<title>{hint}</title></text>'


def _names(piece: Piece, places: Sequence[tuple[Verdict, float, float]]) -> Iterator[str]:
    """Faults first, and no name over another."""
    taken: list[tuple[float, float, float]] = []
    for verdict, x, y in sorted(places, key=lambda place: place[0].outcome not in FAULTS):
        name = piece.cues[verdict.cue].name
        width, base = _LETTER_PIXELS * len(name), max(_LINE_PIXELS, y - 4)
        left, anchor = (x - 9 - width, "end") if x > width + 9 else (x + 9, "start")
        if all(left > end or left + width < start or abs(base - other) > _LINE_PIXELS for start, end, other in taken):
            taken.append((left, left + width, base))
            place = f'x="{left + width * (anchor == "end"):g}" y="{base:g}" text-anchor="{anchor}"'
            yield f'<text class="name {style_of(verdict.outcome)}" {place}>{escape(name)}</text>'
