"""Reads a source on a thread of its own, a bounded number of frames ahead."""

import statistics
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from gpuext._descriptions.errors import InputError
from gpuext._media.video.source import Frame, Source
from gpuext._preview.timeline import Timeline

_FILE_FRAMES = 3
_PIPE_FRAMES = 256  # room for what a live writer piled up before we began, so that we come to wait for it
_QUEUE_BYTES = 256 << 20
_TIMED_READS = 9
_FASTEST_UNTAGGED_RATE = 60


class Queued(NamedTuple):
    tick: int
    """Counts the frames read, straight through loops and seeks."""
    frame: Frame


class Reader:
    """Owns the source. Use it only while holding `lock`, and notify that after taking from `queue`.

    Its thread, holding the lock, calls `changed` after each frame and at the end. While the queue is full it calls
    `make_room`, which may drop frames, and returns how long to wait before trying again.
    """

    def __init__(
        self, source: Source, live: bool, changed: Callable[[], None], make_room: Callable[[], float | None]
    ) -> None:
        description = source.description
        self.lock = threading.Condition()
        self.queue: deque[Queued] = deque()
        self.next_tick = 0
        self.timeline = Timeline(description, kept=2 * _PIPE_FRAMES)
        self.frame_count = description.frame_count
        self.loops = False
        self.ended = False
        self.error: Exception | None = None
        self._source, self._changed, self._make_room = source, changed, make_room
        self._sought: int | None = None
        self._last_number = 0
        self._stopping = False

        fitting = _QUEUE_BYTES // description.format.frame_bytes(description.padded_size)
        self._capacity = max(2, min(_FILE_FRAMES if source.seekable else _PIPE_FRAMES, fitting))
        self._always_live = live
        self._read_seconds: deque[float] = deque(maxlen=_TIMED_READS)
        rate = _FASTEST_UNTAGGED_RATE if description.origins["rate"] == "assumed" else description.rate
        self._live_read_seconds = 0.75 / float(rate)
        # A daemon, since nothing can interrupt the reading of a stalled pipe.
        self._thread = threading.Thread(target=self._run, name="gpuext reader", daemon=True)

    @property
    def live(self) -> bool:
        """Whether a pipe's writer sets the pace: it keeps us waiting for most of each frame's time."""
        if self._source.seekable:
            return False
        timed = len(self._read_seconds) == _TIMED_READS
        return self._always_live or (timed and statistics.median(self._read_seconds) > self._live_read_seconds)

    def start(self) -> None:
        self._thread.start()

    def seek(self, number: int) -> None:
        self.queue.clear()
        self._sought, self.ended = number, False
        self.lock.notify_all()

    def stop(self) -> None:
        """Call it without the lock. Afterwards there are no more calls of `changed`."""
        with self.lock:
            self._stopping = True
            self.queue.clear()
            self.lock.notify_all()
        if self._source.seekable:
            self._thread.join()

    def _run(self) -> None:
        with self._source:
            while self._wait_for_work():
                try:
                    self._read_one()
                except Exception as error:  # the main thread raises it
                    with self.lock:
                        self.error = error
                        self._deliver(None)

    def _wait_for_work(self) -> bool:
        with self.lock:
            while not self._stopping and (self.ended or len(self.queue) >= self._capacity):
                seconds = None if self.ended else self._make_room()
                if self.ended or len(self.queue) >= self._capacity:
                    self.lock.wait(seconds)
            return not self._stopping

    def _read_one(self) -> None:
        with self.lock:
            sought, self._sought = self._sought, None
        start = time.monotonic()
        frame = self._source.read() if sought is None else self._read_near(sought)
        with self.lock:
            if frame is not None:
                self._last_number = frame.number
                self._read_seconds.append(time.monotonic() - start)
                if self.frame_count is not None:
                    self.frame_count = max(self.frame_count, frame.number + 1)
            elif sought is not None:
                raise InputError(f"{self._source.name} has no frames" + (f" from {sought} on" if sought else ""))
            elif self._source.seekable:
                self.frame_count = self._last_number + 1
                if self.loops and self._last_number and self._sought is None:
                    self._sought = 0
            self._deliver(frame)

    def _read_near(self, number: int) -> Frame | None:
        """This frame, or if a container has fewer than it claimed, one near its end."""
        back = 1
        while True:
            self._source.seek(number)
            frame = self._source.read()
            if frame is not None or not number or not self._source.seekable:
                return frame
            number, back = max(number - back, 0), 2 * back

    def _deliver(self, frame: Frame | None) -> None:
        if self._stopping or self._sought is not None:
            return
        if frame is None:
            self.ended = True
        else:
            self.queue.append(Queued(self.next_tick, frame))
            self.timeline.add(frame)
            self.next_tick += 1
        self.lock.notify_all()
        self._changed()
