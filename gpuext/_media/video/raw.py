"""Frames one after another, with nothing to describe them but the options and the file's name."""

import warnings
from pathlib import PurePath

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.formats import MAX_FRAME_SIDE, Stride, VideoFormat, video_format
from gpuext._media.video.byte_stream import ByteStream
from gpuext._media.video.file_names import (
    NAMED_SIZES,
    SAMPLING_WORDS,
    SIZES_BY_LINES,
    implied_tags,
    named_facts,
    named_format,
)
from gpuext._media.video.source import Frame, Origin, Source, SourceOptions, check_picture_size, describe

MAX_STRIDE = 16 * MAX_FRAME_SIDE

_V210_ROW_PIXELS = (48, 24, 12, 6)
_OTHER_SIZES = ((1280, 960), (1280, 1024), (1600, 1200), (1920, 1200), (2048, 1080), (4096, 2160))
_COMMON_SIZES = sorted({*NAMED_SIZES.values(), *SIZES_BY_LINES.values(), *_OTHER_SIZES}, reverse=True)


def checked_strides(name: str, format: VideoFormat, width: int, stride: Stride) -> tuple[int, ...]:
    try:
        strides = format.strides(width, stride)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if max(strides) > MAX_STRIDE:
        raise InputError(f"{name}: stride {max(strides)} is past the limit of {MAX_STRIDE} bytes")
    return strides


def fitting_strides(format: VideoFormat, size: tuple[int, int], length: int) -> list[tuple[int, ...]]:
    """Of the strides in use for this format, those that make `length` bytes a whole number of frames."""
    strides = [format.strides(size[0])]
    if format.name == "v210":
        strides = [(-(-size[0] // pixels) * pixels // 6 * 16,) for pixels in _V210_ROW_PIXELS]
    return [stride for stride in dict.fromkeys(strides) if length % format.frame_bytes(size, stride) == 0]


def _size_suggestions(format: VideoFormat, length: int | None) -> str:
    fitting = [
        f"{size[0]}x{size[1]} ({count_of(length // format.frame_bytes(size, strides[0]), 'frame')})"
        for size in _COMMON_SIZES
        if length and (strides := fitting_strides(format, size, length))
    ]
    return f"; common sizes that divide it as {format.name}: {', '.join(fitting)}" if fitting else ""


def count_of(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def warn_cut_off(name: str, number: int, length: int, needed: int) -> None:
    warnings.warn(f"{name}: frame {number} is cut off at {length} of {needed} bytes, and is left out", stacklevel=2)


class RawSource(Source):
    def __init__(self, stream: ByteStream, options: SourceOptions) -> None:
        self._stream, self.name, self.seekable = stream, stream.name, stream.size is not None
        self._start, self._next = stream.position + (options.offset or 0), 0
        stream.seek(self._start)
        if not stream.peek(1):
            raise InputError(f"{self.name} has nothing after the offset of {options.offset} bytes; check --offset")
        length = None if stream.size is None else stream.size - self._start

        named = named_facts(self.name)
        word, format, doubt = named.word, named.format, named.doubt
        if options.format:
            word, format, doubt = options.format, video_format(options.format), None
        if options.format in SAMPLING_WORDS:
            format, doubt = named_format(options.format, PurePath(self.name).name.lower())
        size = options.size or named.size
        if format is None:
            missing = "--format" if size else "--format and --size"
            raise InputError(f"{self.name} is raw, and {doubt or 'its name gives no format'}; give {missing}")
        if size is None:
            raise InputError(f"{self.name} is raw, so give --size WIDTHxHEIGHT{_size_suggestions(format, length)}")
        check_picture_size(self.name, size)
        if size[0] % 2 and format.layout.needs_even_width:
            raise InputError(
                f"{self.name}: width {size[0]} is odd, and {format.name} holds pixel pairs; give an even one"
            )

        stride, notes = checked_strides(self.name, format, size[0], options.stride), [doubt] if doubt else []
        if length and not options.stride and (fitting := fitting_strides(format, size, length)):
            if fitting[0] != stride:
                others = "".join(f"; --stride {other[0]} fits too" for other in fitting[1:])
                notes.append(f"going by the file's length, rows take {fitting[0][0]} bytes, not {stride[0]}{others}")
            stride = fitting[0]
        self._frame_bytes = format.frame_bytes(size, stride)
        # The last row needs no padding.
        self._least_bytes = self._frame_bytes - stride[-1] + format.layout.planes[-1].row_bytes(size[0])

        origins: dict[str, Origin] = {
            "format": "given" if options.format else "named",
            "size": "given" if options.size else "named",
            "stride": "given" if options.stride else "assumed",
            **dict.fromkeys(("rate", "matrix", "range"), "named"),
        }
        if format.sampling == "grey":
            origins["range"] = "assumed"
        count = None if length is None else (length + self._frame_bytes - self._least_bytes) // self._frame_bytes
        self.description = describe(
            "raw", format, size, options, {"rate": named.rate, **implied_tags(word)},
            origins=origins, stride=stride, frame_count=count, notes=tuple(notes),
        )  # fmt: skip
        if length and not count:
            raise self._too_short(length)

    def _too_short(self, length: int) -> InputError:
        format, (width, height) = self.description.format, self.description.size
        return InputError(
            f"{self.name} is too short: {length} bytes, where one {width}x{height} {format.name} frame takes "
            f"{self._frame_bytes}; check the format, size and stride{_size_suggestions(format, length)}"
        )

    def read(self) -> Frame | None:
        data = self._stream.read_array(self._frame_bytes)
        if len(data) >= self._least_bytes:
            self._next += 1
            return Frame(self._next - 1, data, self.description.stride)
        if len(data) and self._next == 0:
            raise self._too_short(len(data))
        if len(data):
            warn_cut_off(self.name, self._next, len(data), self._frame_bytes)
        return None

    def seek(self, number: int) -> None:
        self._next = number if self.seekable else max(number, self._next)
        self._stream.seek(self._start + self._next * self._frame_bytes)

    def close(self) -> None:
        self._stream.close()
