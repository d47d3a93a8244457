"""FFmpeg's frames, in any pixel format, as frames that the shaders take; and the other way."""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import Any

import av
import av.filter
import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.layout import Bytes
from gpuext._descriptions.video.formats import VIDEO_FORMATS, planar_format
from gpuext._media.video.source import Description, Frame, SourceOptions, describe

# Not by every alias: FFmpeg's uyva is 4:4:4, and NDI's is not.
_OUR_FORMATS = {each.ffmpeg: each for each in VIDEO_FORMATS.values()} | {"yuvj422p": VIDEO_FORMATS["yuv422p"]}
_SUBSAMPLINGS = {(4, 4): "4:4:4", (2, 4): "4:2:2", (2, 2): "4:2:0", (4, 2): "4:4:0", (1, 4): "4:1:1", (1, 1): "4:1:0"}


def _rows(plane: Any) -> Bytes:
    """As `[row, byte]`, with the padding. FFmpeg stores some pictures bottom up."""
    rows: Bytes = np.frombuffer(plane, np.uint8).reshape(plane.height, -1)
    return rows if plane.line_size > 0 else rows[::-1]


def has_clear_palette(frame: av.VideoFrame) -> bool:
    """Whether it has a palette with a colour that is not opaque."""
    palette: Any = frame.planes[-1]
    return frame.format.has_palette and bool(np.frombuffer(palette, np.uint32).min() >> 24 < 255)


def av_frame(pixel_format: str, size: tuple[int, int], planes: Sequence[Bytes]) -> av.VideoFrame:
    frame = av.VideoFrame(*size, pixel_format)
    for plane, rows in zip(frame.planes, planes, strict=True):
        _rows(plane)[:, : rows.shape[1]] = rows
    return frame


class Filters:
    """A chain of FFmpeg's filters, each as name=arguments, that gives one frame for each that it takes."""

    def __init__(self, *filters: str) -> None:
        self._filters = filters
        self._graph: av.filter.Graph | None = None

    def __call__(self, frame: av.VideoFrame) -> av.VideoFrame:
        if self._graph is None:
            self._graph = graph = av.filter.Graph()
            start = f"buffer=video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}:time_base=1"
            nodes = (graph.add(*each.split("=", 1)) for each in (start, *self._filters, "buffersink"))
            graph.link_nodes(*nodes).configure()
        self._graph.vpush(frame)
        return self._graph.vpull()


def _widened(array: NDArray[Any], width: int) -> NDArray[Any]:
    """Contiguous, with the last column repeated if it is one short."""
    return np.concatenate([array, array[:, -1:]], axis=1) if array.shape[1] < width else np.ascontiguousarray(array)


class Importer:
    """Brings frames of one pixel format and size to 4:2:2, or to an RGB or 4:4:4 image.

    Grey is either luma, which keeps its codes, or a picture from black to white, which is taken as RGB.
    """

    def __init__(
        self, pixel_format: str, size: tuple[int, int], grey_is_luma: bool, clear_palette: bool = False
    ) -> None:
        stored = av.VideoFormat(pixel_format, 4, 4)
        self._pixel_format, self._size, self._width = pixel_format, size, size[0] + size[0] % 2
        self._interlaced = False
        alpha = clear_palette or bool(re.match("yuva|gbrap|ya|ayuv|vuya$|uyva|rgba|bgra|argb|abgr", pixel_format))
        depth = max(component.bits for component in stored.components)
        grey = len(stored.components) < 3 and not stored.has_palette
        self._format = _OUR_FORMATS.get(pixel_format) or planar_format(depth, alpha)
        self._channels: str | None = None
        self._notes: tuple[str, ...] = ()
        self._wanted = pixel_format
        """The pixel format that FFmpeg is asked for."""

        if grey and grey_is_luma and re.fullmatch(r"gray(\d+[lb]e)?", pixel_format):
            return
        if grey or stored.is_rgb or stored.has_palette or pixel_format.startswith("xyz"):
            self._channels = "rgba" if alpha else "rgb"
            self._wanted = {"rgb": ("rgb24", "rgb48le"), "rgba": ("rgba", "rgba64le")}[self._channels][depth > 8]
            return
        subsampling = _SUBSAMPLINGS[stored.chroma_width(), stored.chroma_height()]
        if subsampling == "4:4:4":
            self._channels = "ycbcra" if alpha else "ycbcr"
            if not re.fullmatch(r"yuv[aj]?444p(\d+[lb]e)?", pixel_format):
                self._wanted = str(self._format.ffmpeg).replace("422", "444")
        elif pixel_format not in _OUR_FORMATS and not re.match("yuva?422p", pixel_format):
            self._wanted = str(self._format.ffmpeg)
            self._notes = (f"{subsampling} ({pixel_format}) is brought to {self._format.name} by FFmpeg",)

    def describe(
        self, kind: str, options: SourceOptions, tags: Mapping[str, Any], notes: tuple[str, ...] = (), **others: Any
    ) -> Description:
        # Full-size chroma has no siting, nor RGB a matrix or range: those are choices for the 4:2:2 made from it.
        meaningless = {"r": ("siting", "matrix", "range"), "y": ("siting",), "": ()}[(self._channels or "")[:1]]
        tags = {fact: value for fact, value in tags.items() if fact not in meaningless}
        notes = (*self._notes, *notes)
        video = describe(kind, self._format, self._size, options, tags, channels=self._channels, notes=notes, **others)
        self._interlaced = video.field_order != "progressive"
        return video

    @functools.cached_property
    def _reformat(self) -> Filters:
        """With one matrix and range on both sides, so that only chroma's resolution or the packing changes."""
        range = "pc" if self._channels in ("rgb", "rgba") or self._pixel_format.startswith("yuvj") else "tv"
        colour = f"in_range={range}:out_range={range}:in_color_matrix=bt601:out_color_matrix=bt601"
        by_field = self._interlaced and not self._channels and self._size[1] % 4 == 0
        scale = f"scale=flags=bicubic+accurate_rnd+full_chroma_int:{colour}:interl={by_field:d}"
        return Filters(scale, f"format={self._wanted}")

    def from_planes(self, number: int, planes: Sequence[Bytes]) -> Frame:
        return self.from_av(number, av_frame(self._pixel_format, self._size, planes))

    def from_av(self, number: int, frame: av.VideoFrame) -> Frame:
        if self._wanted != self._pixel_format:
            frame = self._reformat(frame)
        if self._channels in ("rgb", "rgba"):
            return Frame(number, _widened(frame.to_ndarray(), self._width))
        if frame.format.name in _OUR_FORMATS:
            return self._as_stored(number, frame)
        planes = self._codes(frame)
        if self._channels:
            return Frame(number, _widened(np.stack(planes, axis=-1), self._width))
        if len(planes) == 1:
            planes += [np.full((frame.height, self._width // 2), 1 << self._format.depth - 1, planes[0].dtype)] * 2
        return Frame(number, [_widened(plane, self._width if n in (0, 3) else 0) for n, plane in enumerate(planes)])

    def _as_stored(self, number: int, frame: av.VideoFrame) -> Frame:
        planes, word = [], self._format.layout.word.dtype
        for plane, described in zip(frame.planes, self._format.layout.planes, strict=True):
            rows = _rows(plane)
            if frame.width < self._width and described.order in ("YY", "AA"):  # other planes hold whole pairs
                rows = _widened(rows[:, : frame.width * word.itemsize].view(word), self._width).view(np.uint8)
            planes.append(np.ascontiguousarray(rows))
        return Frame(number, planes, tuple(plane.shape[1] for plane in planes))

    def _codes(self, frame: av.VideoFrame) -> list[NDArray[Any]]:
        """A planar frame's samples, at the depth of our layout: 9 and 14 bits are shifted up to 10 and 16."""
        depth = frame.format.components[0].bits
        stored = np.dtype(f"{'>' if frame.format.is_big_endian else '<'}u{1 if depth == 8 else 2}")
        planes = [_rows(plane)[:, : plane.width * stored.itemsize].view(stored) for plane in frame.planes]
        if depth < self._format.depth:
            planes = [plane << self._format.depth - depth for plane in planes]
        return [plane.astype(self._format.layout.word.dtype, copy=False) for plane in planes]
