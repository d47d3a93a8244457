"""When each frame that the reader delivers is due, from the frames' own times."""

import bisect
import math
from collections import deque

from gpuext._media.video.source import Description, Frame


class Timeline:
    """Between a position in the reader's ticks and seconds. Beyond the `kept` newest frames, it goes by the rate."""

    def __init__(self, description: Description, kept: int) -> None:
        self._period = 1 / float(description.rate)
        self._duration, self._frame_count = description.duration, description.frame_count
        self._starts: deque[float] = deque([-self._period], maxlen=kept)
        self._newest_tick = -1
        self._newest = Frame(-1, None)

    def add(self, frame: Frame) -> None:
        """The frame of the next tick."""
        before, end = self._newest, None
        if frame.number == before.number + 1:
            end = frame.time
        elif frame.number == 0 and before.number + 1 == self._frame_count:
            end = self._duration
        lasts = 0.0 if end is None or before.time is None else float(end - before.time)
        self._starts.append(self._starts[-1] + (lasts if lasts > 0 else self._period))
        self._newest_tick, self._newest = self._newest_tick + 1, frame._replace(data=None)

    def seconds(self, position: float) -> float:
        place = position - self._newest_tick + len(self._starts) - 1
        index = min(max(math.floor(place), 0), len(self._starts) - 1)
        return self._starts[index] + (place - index) * self._length(index if place >= 0 else None)

    def position(self, seconds: float) -> float:
        after = bisect.bisect(self._starts, seconds)
        index = max(after - 1, 0)
        tick = self._newest_tick - len(self._starts) + 1 + index
        return tick + (seconds - self._starts[index]) / self._length(index if after else None)

    def _length(self, index: int | None) -> float:
        if index is None or index + 1 == len(self._starts):
            return self._period
        return self._starts[index + 1] - self._starts[index]
