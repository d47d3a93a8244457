"""The timestamp of each frame of a container, since FFmpeg seeks by time and frames need not be evenly spaced."""

import bisect
import contextlib
import sys
from collections.abc import Iterator
from typing import Any, cast

import av

_MOST_REORDERED = 32  # twice what H.264 and HEVC allow


def packets(container: av.container.InputContainer, stream: av.VideoStream) -> Iterator[Any]:
    """From where the container stands. The last is empty, which drains the decoder."""
    # After that one, PyAV trips over any stream that first appeared part-way through the file.
    with contextlib.suppress(IndexError):
        yield from container.demux(stream)


def _is_shown(packet: Any, stream: av.VideoStream) -> bool:
    if not packet.size or packet.is_discard:
        return False
    # VP8 has packets for pictures that are only referred to: RFC 6386, section 9.1.
    return stream.codec_context.name != "vp8" or bool(memoryview(packet)[0] & 0x10)


class FrameTimes:
    """Reads packets as far as it is asked to, and decodes none. It takes over the container."""

    def __init__(self, container: av.container.InputContainer, stream_index: int, first: int) -> None:
        self._container, self._first = container, first
        self._times: list[int] = []
        self._unread = self._in_decoding_order(cast(av.VideoStream, container.streams[stream_index]))
        self._trusted = True

    def _in_decoding_order(self, stream: av.VideoStream) -> Iterator[int | None]:
        """None for a packet with no time of its own."""
        entries = stream.index_entries
        if stream.frames == len(entries) > 0 and stream.codec_context.codec.intra_only:
            # The largest files are of this kind, and their index saves reading them.
            yield from [entry.timestamp for entry in entries if not entry.is_discard]
        else:
            yield from (p.pts for p in packets(self._container, stream) if _is_shown(p, stream))

    def time(self, number: int) -> int | None:
        """None if only counting will find the frame. Past the end, the last frame's."""
        try:
            while self._trusted and len(self._times) <= number + _MOST_REORDERED:
                self._add(next(self._unread))
        except (StopIteration, av.FFmpegError):
            pass
        usable = self._trusted and self._times[:1] == [self._first]
        return self._times[min(number, len(self._times) - 1)] if usable else None

    def of_all(self) -> list[int] | None:
        """Reads the whole file."""
        return None if self.time(sys.maxsize) is None else self._times

    def _add(self, time: int | None) -> None:
        place = bisect.bisect(self._times, time or 0)
        repeated = place > 0 and self._times[place - 1] == time
        if time is None or repeated or place < len(self._times) - _MOST_REORDERED:
            self._trusted = False
        elif time >= self._first:  # a capture may begin with frames that cannot be decoded
            self._times.insert(place, time)

    def number(self, time: int) -> int:
        return bisect.bisect_left(self._times, time)

    def close(self) -> None:
        self._container.close()
