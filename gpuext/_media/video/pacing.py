"""When frames are shown: whether a clip's are evenly spaced, and each one's time."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

_LONGEST_STEP = 10  # seconds; in a format whose clock may be reset, a longer one is a reset, as it is to ffmpeg


class Pacing(NamedTuple):
    rate: Fraction | None
    duration: Fraction | None = None
    variable: bool = False


def _is_even(times: Sequence[int], step: Fraction) -> bool:
    """Whether no frame is a quarter of a frame from its place. Both are in ticks."""
    places = times[0] + np.arange(len(times)) * float(step)
    return bool(np.abs(np.asarray(times, float) - places).max() < step / 4)


def pacing_of(times: Sequence[int], tick: Fraction, rate: Fraction | None, duration: Fraction | None) -> Pacing:
    """From every frame's timestamp, in order, and the rate and duration that the file states."""
    count, span = len(times), (times[-1] - times[0]) * tick
    if rate and _is_even(times, 1 / rate / tick):
        return Pacing(rate, count / rate)
    if span <= 0:
        return Pacing(rate)
    if _is_even(times, span / (count - 1) / tick):
        rate = _tidy((count - 1) / span)
        return Pacing(rate, count / rate)
    if duration is None or duration <= span:
        duration = span + (1 / rate if rate else span / (count - 1))
    return Pacing(_tidy(count / duration), duration, True)


def _tidy(rate: Fraction) -> Fraction:
    return max(rate.limit_denominator(1001), Fraction(1, 1001))


class FrameClock:
    """Turns timestamps into seconds after the first frame, which always rise."""

    def __init__(self, first: int, tick: Fraction, pacing: Pacing, may_be_reset: bool) -> None:
        self._first, self._tick, self._may_be_reset = first, tick, may_be_reset
        self._period = 1 / (pacing.rate or Fraction(25))
        # Matroska rounds times to a millisecond, which no frame of 30000/1001 lies on.
        self._rounded = not pacing.variable and (self._period / tick).denominator > 1
        self.restart()

    def restart(self) -> None:
        """After a seek."""
        self._shift = Fraction(0)
        self._last: Fraction | None = None

    def time(self, number: int, stamp: int | None) -> Fraction:
        last = self._last
        expected = number * self._period if last is None else last + self._period
        time = expected if stamp is None else (stamp - self._first) * self._tick + self._shift
        if self._rounded and abs((nearest := round(time / self._period) * self._period) - time) <= self._tick:
            time = nearest
        if last is not None and (not last < time < last + _LONGEST_STEP if self._may_be_reset else time < last - 1):
            self._shift, time = self._shift + expected - time, expected
        elif last is not None and time <= last:
            time = last + max(self._tick, Fraction(1, 1000))
        self._last = time = max(time, Fraction(0))
        return time
