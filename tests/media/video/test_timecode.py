from fractions import Fraction

import pytest

from gpuext._media.video.timecode import timecode_after


@pytest.mark.parametrize("per_second", [30, 60])
def test_dropped_numbers_as_counting_finds_them(per_second):
    every = [
        f"00:{minute:02}:{second:02};{frame:02}"
        for minute in range(21)
        for second in range(60)
        for frame in range(per_second)
        if second or frame >= per_second // 15 or minute % 10 == 0
    ]
    rate = Fraction(per_second * 1000, 1001)
    for start in (0, 1799, 5000):
        assert [timecode_after(every[start], n, rate) for n in range(0, len(every) - start, 7)] == every[start::7]
