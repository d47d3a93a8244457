"""Containers and streams, and stills in a pipe, read through PyAV."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias, cast

import av
import av.logging
import numpy as np

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.formats import VIDEO_FORMATS
from gpuext._media.video.av_frames import Importer, has_clear_palette
from gpuext._media.video.av_holdings import holdings, stated_end
from gpuext._media.video.av_open import Pipe, decoder_of, fraction, has_alpha_aside, main_stream, open_input
from gpuext._media.video.av_tags import captured_log, read_tags
from gpuext._media.video.byte_stream import ByteStream
from gpuext._media.video.frame_times import FrameTimes, packets
from gpuext._media.video.pacing import FrameClock, Pacing, pacing_of
from gpuext._media.video.raw import count_of, fitting_strides
from gpuext._media.video.references import ReferringError
from gpuext._media.video.source import Frame, Source, SourceOptions, check_picture_size

_Packet: TypeAlias = "av.Packet[av.VideoStream]"
_Picture: TypeAlias = "av.VideoFrame | _Packet"  # v210 stays in its packet, for the shaders to unpack

_NEAR = 8  # frames ahead that are sooner decoded than sought
_COUNTED_BYTES = 64 << 20  # the frames of a file up to this long are counted, which takes a moment
_NO_TIMESTAMPS, _CLOCK_MAY_BE_RESET = 0x80, 0x200  # AVFMT_NOTIMESTAMPS and AVFMT_TS_DISCONT
_STATE_THEIR_LENGTH = ("mov", "matroska", "avi", "mxf")


class UnreadableError(InputError):
    """FFmpeg finds no video."""


class ContainerSource(Source):
    def __init__(self, origin: ByteStream, options: SourceOptions) -> None:
        self.name, self._origin = origin.name, origin
        self._pipe = Pipe(origin) if not (origin.size and origin.path) else None
        self.seekable = self._pipe is None
        self._times: FrameTimes | None = None
        self._clock: FrameClock | None = None
        self._keeps_packets = False
        self._stated_end: Fraction | None = None
        self._container: av.container.InputContainer | None = None
        try:
            self._describe(self._first_frame(), options)
            # Frame threads would delay a live picture, and must not be at work while the log is captured.
            if self.seekable and self.description.frame_count != 1:
                self._restart()
        except BaseException:
            self._close_containers()
            raise

    def _restart(self, frame_threads: bool = True) -> None:
        if self._container:
            self._container.close()
        self._container = open_input(self._pipe or self._origin.path)
        if (stream := main_stream(self._container)) is None:
            raise UnreadableError(f"{self.name} holds no video that FFmpeg can decode")
        self._stream = stream
        check_picture_size(self.name, (self._stream.codec_context.width, self._stream.codec_context.height))
        self._decoder = decoder_of(self._stream)
        self._decoder.thread_type = "AUTO" if frame_threads else "SLICE"
        self._next, self._pictures = 0, self._decoded()
        self._held: _Picture | None = None

    def _first_frame(self) -> av.VideoFrame:
        # The log is one for all threads, so it is not held while a pipe may stall.
        with contextlib.ExitStack() as stack:
            log = stack.enter_context(captured_log(av.logging.ERROR)) if self.seekable else []
            try:
                self._restart(frame_threads=False)
                frame, reason = next(self._pictures, None), "it has no whole frame"
            except av.FFmpegError as error:
                frame, reason = None, error.strerror or str(error)
            finally:
                if self._pipe:
                    self._pipe.raise_interruption()
        if isinstance(frame, av.VideoFrame):
            return frame
        if any("not on whitelist" in message for _, _, message in log):
            raise ReferringError(self.name)
        reason = log[0][2].strip() if log else reason
        if size := re.search(r"size (\d+)x(\d+)", reason):
            check_picture_size(self.name, (int(size[1]), int(size[2])))
        if self._pipe and self._container and "mov" in self._container.format.name:
            reason += "; a MOV or MP4 with its index at the end must be read as a file"
        raise UnreadableError(f"{self.name} is damaged, or nothing that FFmpeg reads: {reason}")

    def _describe(self, first: av.VideoFrame, options: SourceOptions) -> None:
        assert self._container
        container, stream, size = self._container, self._stream, (first.width, first.height)
        check_picture_size(self.name, size)
        self._held, self._first_time, self._shape = first, first.pts, (*size, first.format.name)
        tags, notes = read_tags(stream, first)
        stills = bool(re.fullmatch(r"image2|\w+_pipe|mjpeg|mpjpeg", container.format.name))
        kind = "image" if stills else container.format.name.split(",")[0]
        if stills or stream.frames == tags["rate"] == 1:
            tags["rate"] = None  # FFmpeg makes one up
        if has_alpha_aside(stream) and self._decoder is stream.codec_context:
            notes += ("its alpha is left behind, since this FFmpeg has no libvpx to decode it",)

        end = stated_end(container, stream)
        self._stated_end = end if kind in _STATE_THEIR_LENGTH and not self._is_whole_mov(kind) else None
        codec = stream.codec_context.codec.canonical_name
        # This may have a packet for each field.
        self._timed = first.pts is not None and not (codec == "h264" and first.interlaced_frame)
        length = end - Fraction(first.time or 0).limit_denominator(10**6) if end and self.seekable else None
        facts = self._timing(kind, tags["rate"], None if stills else length, options)
        tags["rate"] = facts.pop("rate")

        self._importer = Importer(first.format.name, size, tags["range"] == "limited", has_clear_palette(first))
        self.description = self._importer.describe(
            f"{kind}, {codec}", options, tags, notes,
            light=(first.color_primaries, first.color_trc), **facts, **holdings(container, stream, first),
        )  # fmt: skip
        if stream.codec_context.name == "v210" and self._v210_stride(self._last_packet):
            self._keeps_packets, self._held = True, self._last_packet
            self.description = replace(self.description, format=VIDEO_FORMATS["v210"])

    def _timing(
        self, kind: str, rate: Fraction | None, length: Fraction | None, options: SourceOptions
    ) -> dict[str, Any]:
        """The description's count, rate and duration, from those that the file states. Sets the clock."""
        assert self._container
        stream, tick, flags = self._stream, fraction(self._stream.time_base), self._container.format.flags
        times = self._all_times(kind) if self.seekable else None
        count = len(times) if times else stream.frames if self.seekable else None
        # AVI keeps only the order of decoding, from which FFmpeg guesses that of showing.
        guessed = flags & _NO_TIMESTAMPS or (kind == "avi" and stream.codec_context.has_b_frames)
        pacing = Pacing(rate, length if length and length > 0 else None)
        if times and tick and kind != "image":
            pacing = pacing_of(times, tick, rate, length)
        if tick and self._first_time is not None and kind != "image" and not options.rate and not guessed:
            self._clock = FrameClock(self._first_time, tick, pacing, bool(flags & _CLOCK_MAY_BE_RESET))
        estimate = round((pacing.duration or 0) * (rate or 0))
        facts: dict[str, Any] = {"rate": pacing.rate, "frame_count": count or estimate or None}
        facts["origins"] = {} if count else {"frame_count": "assumed"}
        if self._clock:
            facts |= {"duration": pacing.duration, "variable_rate": pacing.variable, "tick": tick}
        return facts

    def _all_times(self, kind: str) -> list[int] | None:
        """If they can be had in a moment."""
        entries = self._stream.index_entries
        if (self._origin.size or 0) <= _COUNTED_BYTES and (found := self._frame_times()) and (times := found.of_all()):
            return times
        if self._timed and kind in ("mov", "avi") and 0 < len(entries) <= self._stream.frames:
            # These are the times of decoding, which are spaced as those of showing are.
            return [entry.timestamp for entry in entries if not entry.is_discard]
        return None

    def _is_whole_mov(self, kind: str) -> bool:
        """Its index says so more surely than its duration, which an edit may leave a part of a frame longer."""
        entries, length = self._stream.index_entries, self._origin.size or 0
        return kind == "mov" and len(entries) > 0 and entries[-1].pos + entries[-1].size <= length

    def _frame_times(self) -> FrameTimes | None:
        if self._times is None and self._timed:
            self._times = FrameTimes(
                open_input(self._pipe or self._origin.path), self._stream.index, self._first_time or 0
            )
        return self._times

    def _v210_stride(self, packet: _Packet) -> tuple[int, ...] | None:
        v210, size = VIDEO_FORMATS["v210"], self.description.padded_size
        return next((s for s in fitting_strides(v210, size, packet.size) if s[0] * size[1] == packet.size), None)

    def _decoded(self) -> Iterator[_Picture]:
        """From where the container stands. What is damaged or cut off is left out, with a warning."""
        end, whole, begun = None, True, False
        if self._clock:
            self._clock.restart()
        for packet in self._packets():
            if packet.size and packet.pts is not None:
                end = max(end or 0, packet.pts + 1.5 * (packet.duration or float("inf")))
            pictures = self._pictures_in(packet)
            begun = begun or bool(pictures)  # a capture or a seek may begin with what cannot be decoded
            if pictures is None and begun:
                whole = False
                warnings.warn(
                    f"{self.name}: a frame near {self._next} is cut off or damaged, and is left out", stacklevel=2
                )
            yield from pictures or ()
        if whole and end and self._stated_end and end * (fraction(self._stream.time_base) or 1) < self._stated_end:
            frames = count_of(self._next, "frame")
            warnings.warn(f"{self.name} is cut off: it ends after {frames}, sooner than it says", stacklevel=2)

    def _packets(self) -> Iterator[_Packet]:
        assert self._container
        try:
            yield from packets(self._container, self._stream)
        except (av.InvalidDataError, av.EOFError):
            if self._next == 0:
                raise
            warnings.warn(f"{self.name} is cut off or damaged after about {self._next} frames", stacklevel=2)
            yield cast(_Packet, av.Packet())

    def _pictures_in(self, packet: _Packet) -> list[_Picture] | None:
        if packet.is_corrupt:
            return None
        if self._keeps_packets:
            return [] if not packet.size or packet.is_discard else [packet] if self._v210_stride(packet) else None
        self._last_packet = packet
        try:
            return list(self._decoder.decode(packet))
        except av.FFmpegError:
            return None

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except av.FFmpegError as error:
            raise InputError(f"{self.name}: frame {self._next} cannot be read: {error.strerror}") from None
        finally:
            if self._pipe:
                self._pipe.raise_interruption()

    def _take(self) -> _Picture | None:
        picture, self._held = self._held if self._held is not None else next(self._pictures, None), None
        if picture is not None:
            self._time = self._clock.time(self._next, picture.pts) if self._clock else None
            self._next += 1
        return picture

    def read(self) -> Frame | None:
        with self._reading():
            if (picture := self._take()) is None:
                return None
            number = self._next - 1
            if isinstance(picture, av.Packet):
                return Frame(
                    number, np.frombuffer(memoryview(picture), np.uint8), self._v210_stride(picture), self._time
                )
            if (shape := (picture.width, picture.height, picture.format.name)) != self._shape:
                was, now = ("{}x{} {}".format(*each) for each in (self._shape, shape))
                raise InputError(
                    f"{self.name} changes from {was} to {now} at frame {number}; take the frames before it"
                )
            return self._importer.from_av(number, picture)._replace(time=self._time)

    def seek(self, number: int) -> None:
        with self._reading():
            if self.seekable and not self._next <= number <= self._next + _NEAR:
                self._jump_towards(number)
            while self._next < number and self._take() is not None:
                pass

    def _jump_towards(self, number: int) -> None:
        """To the frame or one before it: by time if the times can be trusted, or else by counting."""
        assert self._container
        times = self._frame_times() if number > 0 else None
        if times and (wanted := times.time(number)) is not None:
            # Some demuxers land after the time asked for, or on a frame that needs an earlier one.
            for earlier in (0, 16, 64, 256, 1024):
                if earlier < number and self._lands_before(times.time(number - earlier) or 0, wanted):
                    return
        elif number >= self._next:
            return
        self._restart()

    def _lands_before(self, start: int, wanted: int) -> bool:
        assert self._container and self._times
        try:
            self._container.seek(start, stream=self._stream)
        except av.FFmpegError:
            return False
        self._decoder.flush_buffers()
        self._pictures = self._decoded()
        key = next((p for p in self._pictures if isinstance(p, av.Packet) or p.key_frame), None)
        if key is None or key.pts is None or key.pts > wanted:
            return False
        self._held, self._next = key, self._times.number(key.pts)
        return self._times.time(self._next) == key.pts

    def _close_containers(self) -> None:
        for part in (self._times, self._container):
            if part:
                part.close()

    def close(self) -> None:
        self._close_containers()
        self._origin.close()
