"""Decides which frame is due: the clock, pausing, stepping, seeking and dropping.

A position is in the reader's ticks. A frame's second field is half a tick after its first.
"""

import math
import time
from collections.abc import Callable
from typing import Literal, NamedTuple

from gpuext._media.video.source import Frame, Source
from gpuext._preview.reader import Reader
from gpuext._preview.timeline import Timeline

Pace = Literal["real time", "every frame", "uncapped"]
"""By the source's times, dropping late frames; by them or slower, dropping none; or as fast as asked."""

_LONGEST_DEBT = 0.5  # seconds that a file may lag before the clock stops waiting for it to catch up
_EASY_RATE = 30
_SOON = 0.001


class Shown(NamedTuple):
    position: float
    frame: Frame

    @property
    def second_field(self) -> bool:
        return self.position % 1 > 0


class _Clock:
    def __init__(self, timeline: Timeline, now: Callable[[], float]) -> None:
        self._timeline, self._now = timeline, now
        self.set(0, running=False)

    def set(self, position: float, running: bool) -> None:
        self._position, self.running = position, running
        self._zero = self._now() - self._timeline.seconds(position)

    @property
    def position(self) -> float:
        if not self.running:
            return self._position
        return max(self._position, self._timeline.position(self._now() - self._zero))

    def seconds_until(self, position: float) -> float | None:
        return self._zero + self._timeline.seconds(position) - self._now() if self.running else None


class Playback:
    """Owns the source. `wake` is called from another thread when `advance` may have something new."""

    def __init__(
        self,
        source: Source,
        wake: Callable[[], None],
        *,
        start: int = 0,
        paused: bool = False,
        loops: bool = True,
        live: bool = False,
        pace: Pace = "real time",
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self.seekable, self.rate = source.seekable, float(source.description.rate)
        self.shown: Shown | None = None
        self.dropped = 0
        self._wake, self._pace, self._paused = wake, pace, paused
        self._step = 1.0
        self._reader = Reader(source, live, self._arrived, self._make_room)
        self._clock = _Clock(self._reader.timeline, now)
        self._reader.loops = loops
        with self._reader.lock:
            self._jump(start)
        self._reader.start()

    def close(self) -> None:
        self._reader.stop()

    @property
    def frame_count(self) -> int | None:
        return self._reader.frame_count

    @property
    def error(self) -> Exception | None:
        return self._reader.error

    @property
    def live(self) -> bool:
        with self._reader.lock:
            return self._reader.live

    @property
    def ended(self) -> bool:
        """Whether the last that there is has been shown."""
        with self._reader.lock:
            return self._reader.ended and self._upcoming >= self._reader.next_tick

    @property
    def pressed(self) -> bool:
        """Whether time is short: frames come quickly, or some have been dropped."""
        return not self._paused and (self._pace == "uncapped" or self.rate > _EASY_RATE or self.dropped > 0)

    @property
    def number(self) -> int:
        """Of the frame shown, or being sought."""
        return self._sought[1] if self._seeking or self.shown is None else self.shown.frame.number

    @property
    def paused(self) -> bool:
        return self._paused

    @paused.setter
    def paused(self, paused: bool) -> None:
        with self._reader.lock:
            if paused != self._paused:
                if not paused and self.ended and self.seekable:
                    self._jump(0)
                self._paused = paused
                self._clock.set(self._current, running=False)
                self._follow_writer()
                self._reader.lock.notify_all()

    @property
    def loops(self) -> bool:
        return self._reader.loops

    @loops.setter
    def loops(self, loops: bool) -> None:
        with self._reader.lock:
            self._reader.loops = loops
            if self.seekable:
                self._jump(self.number)  # what was read ahead went by the old setting

    @property
    def by_fields(self) -> bool:
        return self._step < 1

    @by_fields.setter
    def by_fields(self, by_fields: bool) -> None:
        with self._reader.lock:
            self._step = 0.5 if by_fields else 1.0
            if self._paused:
                self._clock.set(math.floor(self._clock.position), running=False)

    def seek(self, number: int) -> None:
        with self._reader.lock:
            if self.seekable:
                self._jump(max(0, min(number, self.frame_count - 1) if self.frame_count else number))

    def step(self, count: int) -> None:
        """Pauses, and moves by frames or fields. A pipe goes back only within the frame shown."""
        with self._reader.lock:
            self.paused = True
            reader, tick = self._reader, math.floor(self._current)
            last = self._end() - self._step
            target = min(min(self._clock.position, last) + count * self._step, last)
            oldest = reader.queue[0].tick if reader.queue else reader.next_tick
            at_hand = target >= oldest or (math.floor(target) == tick and not self._seeking)
            if at_hand or (count > 0 and not self.seekable):
                self._clock.set(target if at_hand else oldest, running=False)
                reader.lock.notify_all()
            elif self.seekable:
                number = self.number + target - tick
                self._jump(number % self.frame_count if self.loops and self.frame_count else max(number, 0))

    def wait_for_frame(self, seconds: float) -> None:
        with self._reader.lock:
            self._reader.lock.wait_for(lambda: self._reader.queue or self._reader.ended, seconds)

    def advance(self) -> bool:
        """Brings `shown` up to now, and says whether it changed."""
        with self._reader.lock:
            before, queue = self.shown, self._reader.queue
            self._drop_late()
            position = self._position()
            if queue and queue[0].tick <= position:
                self.shown = Shown(*queue.popleft())
                self._reader.lock.notify_all()
                if self.seekable and (self._clock.seconds_until(self.shown.position + 1) or 0) < -_LONGEST_DEBT:
                    self._clock.set(position := self.shown.position, self._clock.running)
            if self.shown is not None and not self._seeking:
                tick = math.floor(self.shown.position)
                due = tick + 0.5 if self.by_fields and position >= tick + 0.5 else tick
                if due != self.shown.position:
                    self.shown = self.shown._replace(position=due)
            if self.ended:
                self.paused = True
            return self.shown is not before

    def schedule(self) -> float | None:
        """The seconds until `advance` has more, or None if `wake` will tell. Call it after drawing.

        The clock starts here, so that the time taken to seek or to compile shaders drops no frames.
        """
        with self._reader.lock:
            if not (self._paused or self._seeking or self._clock.running):
                self._clock.set(self._clock.position, running=True)
                self._reader.lock.notify_all()
            upcoming = self._upcoming
            if upcoming % 1 == 0 and not self._reader.queue:
                return None
            return 0.0 if upcoming <= self._position() else self._clock.seconds_until(upcoming)

    @property
    def _seeking(self) -> bool:
        return self.shown is None or self.shown.position < math.floor(self._sought[0])

    @property
    def _current(self) -> float:
        return self._sought[0] if self._seeking or self.shown is None else self.shown.position

    @property
    def _upcoming(self) -> float:
        """The position at which what is shown next changes."""
        return math.floor(self._current) if self._seeking else (self._current // self._step + 1) * self._step

    def _end(self) -> float:
        """The position after the last frame, as far as it is known."""
        if self._reader.ended:
            return self._reader.next_tick
        if self.loops or self.frame_count is None:
            return math.inf
        return math.floor(self._current) + self.frame_count - self.number

    def _position(self) -> float:
        if self._pace == "real time" or not self._clock.running or self._reader.live:
            return self._clock.position
        return self._upcoming if self._pace == "uncapped" else min(self._clock.position, self._upcoming)

    def _jump(self, number: float) -> None:
        self._reader.seek(math.floor(number))
        self._sought = (self._reader.next_tick + number % 1, math.floor(number))
        self._clock.set(self._sought[0], running=False)

    def _drop_late(self) -> None:
        """Drops each frame that has a later one due. A live pipe is drained even while paused."""
        queue = self._reader.queue
        position = math.inf if self._reader.live else self._position()
        while len(queue) > 1 and queue[1].tick <= position:
            queue.popleft()
            self.dropped += self._clock.running and self.shown is not None

    def _follow_writer(self) -> None:
        if self._reader.live and self._reader.queue and (not self._paused or self.shown is None):
            self._clock.set(self._reader.queue[-1].tick, running=not self._paused)

    def _arrived(self) -> None:
        self._follow_writer()
        self._drop_late()
        queue = self._reader.queue
        # Behind another frame, `schedule` has already said when; and a draw that shows nothing new is wasted.
        if not queue or (len(queue) == 1 and (not self._paused or queue[0].tick <= self._clock.position)):
            self._wake()

    def _make_room(self) -> float | None:
        self._drop_late()
        queue = self._reader.queue
        seconds = self._clock.seconds_until(queue[1].tick) if len(queue) > 1 and self._pace == "real time" else None
        return None if seconds is None else max(seconds, _SOON)
