"""The `auto` follower for notes, from MIDI or `/sf/note`."""

from collections import deque
from collections.abc import Sequence
from math import exp, inf, log2
from typing import Literal

from pydantic import Field

from scorefollowd.config.piece import Piece
from scorefollowd.followers.auto.notes import costs
from scorefollowd.followers.auto.notes.beam import BEAM_NATS, PACE_LIMITS, Beam, Heard, Hypothesis
from scorefollowd.followers.auto.notes.chart import Chart, Spot
from scorefollowd.followers.auto.notes.commit import Commitment
from scorefollowd.followers.auto.notes.leaps import Scout
from scorefollowd.followers.auto.notes.pitches import reach_of
from scorefollowd.followers.auto.notes.places import Places
from scorefollowd.followers.auto.notes.route import Origin, Route
from scorefollowd.followers.protocol import Follower, Report, Settings
from scorefollowd.score.model import Score

MISTAKE_NATS = {"few": 1.5, "some": 0.0, "many": -1.0}
LOST_AFTER_NOTES = 6
SAME_PLACE_QUARTERS = 1.0
"""The confidence is the probability of being this close to the reported place."""
WARY_EVENTS = 24
"""How far into the awaited music a player who fluffs its opening is looked for."""
FIRST_GAP_S = 1.0


class NoteSettings(Settings):
    pitch_tolerance: float = Field(0.6, ge=0.25, le=2, description="Semitones by which a right note may be off.")
    mistakes: Literal["few", "some", "many"] = Field("some", description="How many wrong and extra notes to expect.")
    certainty: float = Field(0.5, ge=0.2, le=0.99, description="How likely an event must be before its cues fire.")
    leaps: bool = Field(True, description="Whether to look for the player elsewhere in the score.")


class NoteFollower(Follower):
    """Keeps several hypotheses about the player's place, each with its own tempo, and weighs every note against each.

    One more hypothesis says that the player is not in the score at all. The default for any note input: it needs no
    settings, and takes chords, ornaments, mistakes, stops, repeats and leaps.
    """

    settings_model = NoteSettings

    def __init__(self, score: Score, piece: Piece, settings: Settings) -> None:
        super().__init__(score, piece, settings)
        self._chart = Chart(score)
        self._places = Places(score, piece)
        self._sharp_by = 12 * log2(piece.tuning / 440)
        self.configure(settings)
        self.expect(0, 0.0)

    def configure(self, settings: Settings) -> None:
        self._settings = settings if isinstance(settings, NoteSettings) else NoteSettings()

    def expect(self, event: int, time: float, tempo: float | None = None, *, wary: bool = False) -> None:
        awaited = self.score.next_sounding(event)
        if awaited is None:
            self._begin(self._chart.gate_after(self._chart.spot(self.score.sounding[-1])), time, tempo)
        else:
            self._begin(self._chart.gate([awaited]), time, tempo)
        if wary:
            self._wary, self._astray, self._beam = True, 0.0, []

    def resume(self, event: int, onset: float, time: float, tempo: float) -> None:
        while event >= 0 and not self.score.events[event].notes:
            event -= 1
        if event < 0:
            self.expect(0, time, tempo)
            return
        self._begin(self._chart.spot(event), onset, tempo)
        here = self._commitment.firm
        here.pending = here.spot.chord if time - onset < costs.OWED_S else 0
        self._unheard = time - onset > costs.SILENCE_S

    def hear_note(self, pitch: float, velocity: int, time: float) -> Sequence[Report]:
        if not velocity:
            return ()
        self._search(self._heard(pitch, time))
        return self._reports()

    def _begin(self, spot: Spot, time: float, tempo: float | None) -> None:
        pace = self.score.events[spot.event].tempo / tempo if tempo else 1.0
        pace = min(max(pace, PACE_LIMITS[0]), PACE_LIMITS[1])
        first = Hypothesis(0.0, spot, time, pace, costs.FIRST_SPREAD, Route(Origin(spot.event, time)), latest=time)
        self._beam = [first]
        self._astray = inf
        self._astray_notes = 0
        self._wary = self._unheard = False
        self._commitment = Commitment(self._chart, first, self.piece.open_form)
        self._scout = Scout(self._chart, self._places)
        self._recent: deque[tuple[float, int]] = deque(maxlen=12)

    def _heard(self, pitch: float, time: float) -> Heard:
        if pitch % 1:  # A keyboard's numbers do not change with its tuning; a pitch tracker's do.
            pitch -= self._sharp_by
        same, neighbours, octaves = reach_of(pitch, self._settings.pitch_tolerance)
        gap = max(0.0, time - self._recent[0][0]) if self._recent else FIRST_GAP_S
        recent, brushed = 0, False
        for then, pitches in self._recent:
            if time - then > costs.RECENT_S:
                break
            recent |= pitches
            brushed = brushed or (time - then < costs.BRUSH_S and pitches & neighbours != 0)
        self._recent.appendleft((time, same))
        return Heard(time, gap, same, neighbours, octaves, recent, brushed)

    def _search(self, heard: Heard) -> None:
        strayed = self._beam[0].cost + self._cost_of_straying(heard.gap) if self._beam else inf
        self._scout.note(heard, min(strayed, self._astray + (costs.WARY if self._wary else costs.SETTLE)))
        if not self._beam or self._astray < self._beam[0].cost:
            self._beam.append(self._coming_back())
        self._astray = min(self._astray, strayed) + costs.any_time(heard.gap) + costs.ANY_PITCH
        beam = Beam(self._chart, heard, MISTAKE_NATS[self._settings.mistakes], self._astray + costs.WARY + BEAM_NATS)
        for hypothesis in self._beam:
            beam.extend(hypothesis)
        self._beam = beam.survivors()
        best = min(self._beam[0].cost if self._beam else inf, self._astray + costs.SETTLE)
        leaps = list(self._scout.leaps(best, self._commitment.firm, self._reachable()))
        if leaps:
            for leap in leaps:
                beam.offer(leap)
            self._beam = beam.survivors()

    def _cost_of_straying(self, gap: float) -> float:
        if self._unheard:  # The player went on while nobody listened.
            self._unheard = False
            return 0.0
        if gap > costs.SILENCE_S:
            return costs.STRAY_AFTER_SILENCE_OPEN if self.piece.open_form else costs.STRAY_AFTER_SILENCE_LINEAR
        return costs.STRAY_OPEN if self.piece.open_form else costs.STRAY_LINEAR

    def _coming_back(self) -> Hypothesis:
        firm = self._commitment.firm
        cost = self._astray + (costs.WARY if self._wary else costs.COME_BACK)
        return Hypothesis(
            cost, self._chart.gate_after(firm.spot), firm.entered, firm.pace, costs.FIRST_SPREAD, firm.route
        )

    def _reachable(self) -> int:
        rank = self._commitment.firm.spot.rank
        places = -1 if self.piece.open_form else self._places.up_to_next_wait(rank)
        if not self._settings.leaps or (self._wary and not self.piece.open_form):
            places &= (1 << WARY_EVENTS) - 1 << rank + 1
        return places

    def _reports(self) -> list[Report]:
        beam = self._beam
        found = bool(beam) and beam[0].cost < self._astray
        self._astray_notes = 0 if found else self._astray_notes + 1
        chosen = self._commitment.choose(beam, self._astray, self._settings.certainty) if found else None
        if chosen and chosen.spot.chord and (steps := self._commitment.move_to(chosen)):
            self._wary = False
            tempo, confidence = self._tempo(chosen), self._confidence(chosen)
            return [Report(event, onset, tempo, confidence, True, move) for event, onset, move in steps]
        if self._wary:
            return []
        shown = beam[0] if found else self._commitment.firm
        lost = self._astray_notes >= LOST_AFTER_NOTES
        return [Report(shown.spot.event, shown.entered, self._tempo(shown), self._confidence(shown), False, lost=lost)]

    def _tempo(self, hypothesis: Hypothesis) -> float:
        return self.score.events[hypothesis.spot.event].tempo / hypothesis.pace

    def _confidence(self, shown: Hypothesis) -> float:
        quarters = self.score.quarters
        here = quarters[shown.spot.event]
        floor = min(self._beam[0].cost, self._astray) if self._beam else self._astray
        near, total = 0.0, exp(floor - self._astray)
        for each in self._beam:
            weight = exp(floor - each.cost)
            total += weight
            if abs(quarters[each.spot.event] - here) <= SAME_PLACE_QUARTERS:
                near += weight
        return near / total
