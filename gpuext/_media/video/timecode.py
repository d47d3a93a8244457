"""SMPTE ST 12-1 timecodes, as HH:MM:SS:FF; or HH:MM:SS;FF where numbers are dropped to keep up with the clock."""

import re
from fractions import Fraction

TIMECODE = re.compile(r"(\d\d):([0-5]\d):([0-5]\d)([:;.])(\d{2,3})")


def timecode_after(timecode: str, frames: int, rate: Fraction) -> str | None:
    """That of the frame so many later. None if it is no timecode at this rate."""
    if not (match := TIMECODE.fullmatch(timecode)):
        return None
    hours, minutes, seconds, frame = (int(match[n]) for n in (1, 2, 3, 5))
    per_second, drops = round(rate), match[4] != ":"
    if frame >= per_second or (drops and per_second % 30):
        return None
    # Two numbers in every 30 a second are dropped at the start of each minute but the tenth.
    dropped = per_second // 15 if drops else 0
    per_minute = 60 * per_second - dropped
    per_ten = 10 * per_minute + dropped
    minutes += 60 * hours
    count = minutes * per_minute + minutes // 10 * dropped + seconds * per_second + frame + frames
    tens, rest = divmod(count % (24 * 6 * per_ten), per_ten)
    minute = max(rest - dropped, 0) // per_minute
    hours, minutes = divmod(10 * tens + minute, 60)
    seconds, frame = divmod(rest - minute * per_minute, per_second)
    return f"{hours:02}:{minutes:02}:{seconds:02}{';' if drops else ':'}{frame:02}"
