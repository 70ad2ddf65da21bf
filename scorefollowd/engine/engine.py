"""The engine: timestamped input goes in, and messages come out. It reads no clock and touches no socket."""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

from scorefollowd.config.piece import Piece
from scorefollowd.engine.commands import Commands, Refused
from scorefollowd.engine.course import Course
from scorefollowd.engine.messages import AudioBlock, Command, Input, Output, PlayedNote
from scorefollowd.engine.outbox import Outbox
from scorefollowd.engine.outline import NO_SECTION
from scorefollowd.engine.snapshot import Snapshot, read_snapshot, resume, take_snapshot
from scorefollowd.engine.status import State, Status
from scorefollowd.engine.transport import Transport
from scorefollowd.followers.protocol import Report

if TYPE_CHECKING:
    from scorefollowd.engine.audio import AudioInput


class Engine:
    """Whatever falls due is done at its own time, before any later input, so ticks cannot change the outcome.

    The times of the inputs must not decrease.
    """

    def __init__(self, piece: Piece, audio: bool | None = None) -> None:
        """`audio` chooses the followers' kind of input; by default the piece does. Raises UserError."""
        self.piece = piece
        self.audio = piece.input_kind == "audio" if audio is None else audio
        self._out = Outbox()
        self._course = Course(piece, self.audio, self._out)
        self._transport = Transport(piece, self.audio, self._course, self._out)
        self._commands = Commands(piece, self._transport, self._course, self._hear_sent_note)
        self._audio = self._audio_input() if self.audio else None
        self._due = inf
        self._commands_done = 0

    @property
    def state(self) -> State:
        return self._transport.state

    @property
    def deadline(self) -> float | None:
        """When a tick is next wanted."""
        return None if self._due == inf else max(self._due, self._out.now)

    @property
    def revision(self) -> int:
        """Goes up whenever a new snapshot is worth keeping."""
        course = self._course
        return self._commands_done + course.changes + course.actions.changes + course.backing.changes

    def handle(self, given: Input) -> list[Output]:
        if self._due <= given.time:
            self._catch_up(given.time)
        self._out.now = max(self._out.now, given.time)
        if isinstance(given, PlayedNote):
            self._hear_note(given.pitch, given.velocity)
        elif isinstance(given, AudioBlock):
            self._hear_audio(given)
        elif isinstance(given, Command):
            self._obey(given)
        self._catch_up(self._out.now)
        return self._out.take()

    def end_input(self) -> None:
        """A recording has run out. Unless it got to the last note, nothing more is to be expected of the player."""
        if self._course.progress.place.event < self._course.outline.last_awaited:
            self._course.deadline = inf

    def status(self) -> Status:
        course, streams = self._course, self._course.streams
        bar, beat = self.piece.score.bar_and_beat(streams.quarter)
        section = course.section if self._transport.running else course.outline.section_at(streams.quarter)
        reading = self._audio and self._audio.reading
        return Status(
            piece=self.piece.name,
            title=self.piece.title,
            state=self.state,
            event=streams.event,
            quarter=streams.quarter,
            bar=bar,
            beat=beat,
            awaiting=course.free or not course.progress.place.begun,
            confidence=streams.confidence,
            rating=streams.rating,
            tempo=course.tempo,
            section=None if section == NO_SECTION else self.piece.sections[section].name,
            follower=course.followers.name,
            listening=self._transport.listening,
            muted=course.actions.muted,
            last_cue=course.progress.last_cue(),
            next_cue=course.progress.next_cue(),
            level=reading.level if reading else None,
            pitch=reading.pitch if reading else None,
            warning=reading.warning if reading else "",
        )

    def snapshot(self) -> Snapshot:
        return take_snapshot(self.piece, self._transport, self._course, self._out.now)

    def restore(self, snapshot: Snapshot, time: float, elapsed: float = 0.0, *, edited: bool = False) -> list[Output]:
        """Carry on, in a fresh engine, from a snapshot taken `elapsed` seconds ago. Overdue actions go out at once.

        Raises ValueError, changing nothing, if it is damaged or (unless `edited`) of another version of the piece.
        """
        course, transport = self._course, self._transport
        stored = read_snapshot(snapshot, self.piece, transport, course, edited=edited)
        self._out.now = time - elapsed
        resume(stored, transport, course, self._out.now)
        self._out.now = time
        transport.announce(always=True)
        course.streams.send_position()
        if transport.running:
            course.backing.silence_all()
            course.progress.fork(time)
            course.choose_follower()
            course.followers.place()
            course.plan()
        self._catch_up(time)
        return self._out.take()

    def _audio_input(self) -> "AudioInput":
        from scorefollowd.engine.audio import AudioInput

        return AudioInput(self._out)

    @property
    def _following(self) -> bool:
        return self._transport.running and self._transport.listening

    def _catch_up(self, time: float) -> None:
        course = self._course
        while True:
            self._transport.announce()
            # An audio follower's clock is its hops.
            follower_due = course.followers.deadline if self._following and not self.audio else inf
            actions_due, backing_due = course.actions.deadline, course.backing.deadline
            self._due = due = min(actions_due, backing_due, course.deadline, follower_due)
            if due > time:
                return
            self._out.now = max(self._out.now, due)
            if due == actions_due:
                course.actions.wake()
            elif due == follower_due:
                self._take_and_show(course.followers.wake(self._out.now))
            elif due == course.deadline:
                course.wake()
            else:
                course.backing.wake()

    def _take_and_show(self, reports: Sequence[Report], *, always: bool = False) -> None:
        for report in reports:
            self._course.take(report)
        if reports or always:
            self._course.streams.send_all(self._course.tempo)

    def _hear_note(self, pitch: float, velocity: int) -> None:
        if self._following and not self.audio:
            if velocity:
                self._course.carry_on.hear(pitch, self._out.now)
            self._take_and_show(self._course.followers.hear_note(pitch, velocity, self._out.now), always=velocity > 0)

    def _hear_sent_note(self, pitch: float, velocity: int) -> None:
        if self.audio:
            raise Refused("this piece is followed by audio; run it with --input osc to follow notes from a patch")
        self._out.answering = False
        self._hear_note(pitch, velocity)

    def _hear_audio(self, block: AudioBlock) -> None:
        if self._audio is None:
            return
        course, followers = self._course, self._course.followers
        for hop, time in self._audio.hops(block):
            if self._transport.running:
                followers.overhear(hop, time, everyone=not self._transport.listening)
            if self._following:
                if followers.deadline <= time:
                    for report in followers.wake(time):
                        course.take(report)
                for report in followers.hear_audio(hop, time):
                    course.take(report)
                course.streams.after_hop(time, course.tempo)
                self._transport.announce()

    def _obey(self, command: Command) -> None:
        self._out.answering = True
        refusal = self._commands.carry_out(command.address, command.args)
        if refusal:
            self._out.error(refusal)
        elif command.address not in ("/sf/note", "/sf/status"):
            self._commands_done += 1
            if self._audio and command.address == "/sf/start":
                self._audio.forget()
        self._transport.announce()
        self._out.answering = False
