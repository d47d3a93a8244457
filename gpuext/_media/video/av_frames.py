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
from gpuext._media.video.planes import with_planes
from gpuext._media.video.source import Description, Frame, SourceOptions, describe

# Not by every alias: FFmpeg's uyva is 4:4:4, and NDI's is not.
_OUR_FORMATS = {each.ffmpeg: each for each in VIDEO_FORMATS.values()}
_OUR_FORMATS |= {f"yuvj{digits}p": VIDEO_FORMATS[f"yuv{digits}p"] for digits in (420, 422, 444)}
_PLANAR = re.compile(r"(yuva?4\d\dp|gray)(\d+[lb]e)?")
_SAMPLINGS = {(4, 4): "4:4:4", (2, 4): "4:2:2", (2, 2): "4:2:0", (4, 2): "4:4:0", (1, 4): "4:1:1", (1, 1): "4:1:0"}
_NEAREST_SAMPLINGS = {"4:4:0": "4:4:4", "4:1:1": "4:2:2", "4:1:0": "4:2:2"}
_SITINGS = {"left": "left", "bottomleft": "left", "topleft": "topleft"} | dict.fromkeys(
    ("center", "top", "bottom"), "center"
)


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


def _siting(location: str | None, sampling: str) -> tuple[str | None, tuple[str, ...]]:
    """From FFmpeg's word for where chroma lies; with a note if we have none for it."""
    siting = _SITINGS.get(location or "")
    if sampling != "4:2:0":
        return "left" if siting == "topleft" else siting, ()
    followed = siting in (None, location)
    return siting, () if followed else (f"its chroma is sited {location}, and is taken as {siting}: half a row out",)


class Importer:
    """Brings frames of one pixel format and size to a layout of ours, or to an RGB image.

    Grey is either luma, which keeps its codes, or a picture from black to white, which is taken as RGB.
    """

    def __init__(
        self, pixel_format: str, size: tuple[int, int], grey_is_luma: bool, clear_palette: bool = False
    ) -> None:
        stored = av.VideoFormat(pixel_format, 4, 4)
        self._pixel_format, self._size = pixel_format, size
        self._interlaced = False
        alpha = clear_palette or bool(re.match("yuva|gbrap|ya|ayuv|vuya$|uyva|rgba|bgra|argb|abgr", pixel_format))
        depth = max(component.bits for component in stored.components)
        grey = len(stored.components) < 3 and not (stored.has_palette or stored.is_bayer)
        self._channels: str | None = None
        self._notes: tuple[str, ...] = ()
        self._wanted = pixel_format
        """The pixel format that FFmpeg is asked for."""

        if grey and grey_is_luma and _PLANAR.fullmatch(pixel_format):
            self._format = planar_format(depth, sampling="grey")
        elif grey or stored.is_rgb or stored.has_palette or pixel_format.startswith("xyz"):
            self._format, self._channels = planar_format(depth, alpha), "rgba" if alpha else "rgb"
            self._wanted = str(planar_format(depth, alpha, "RGB").ffmpeg)
        else:
            sampling = _SAMPLINGS[stored.chroma_width(), stored.chroma_height()]
            nearest = _NEAREST_SAMPLINGS.get(sampling, sampling)
            self._format = _OUR_FORMATS.get(pixel_format) or planar_format(depth, alpha, nearest)
            if nearest != sampling:
                self._notes = (f"{sampling} ({pixel_format}) is brought to {self._format.name} by FFmpeg",)
            if nearest != sampling or not (pixel_format in _OUR_FORMATS or _PLANAR.fullmatch(pixel_format)):
                self._wanted = str(self._format.ffmpeg)
        self._colourless = grey and self._channels is not None

    def describe(
        self, kind: str, options: SourceOptions, tags: Mapping[str, Any], notes: tuple[str, ...] = (), **others: Any
    ) -> Description:
        """The siting among the tags may be any of FFmpeg's chroma locations."""
        sampling = "RGB" if self._channels else self._format.sampling
        siting, unfollowed = _siting(tags.get("siting"), sampling)
        # Full-size chroma has no siting, nor RGB a matrix or range: those are choices for what is made from it.
        meaningless = {"RGB": ("siting", "matrix", "range"), "4:4:4": ("siting",), "grey": ("siting",)}.get(
            sampling, ()
        )
        tags = {fact: value for fact, value in {**tags, "siting": siting}.items() if fact not in meaningless}
        video = describe(
            kind, self._format, self._size, options, tags, channels=self._channels, colourless=self._colourless,
            notes=(*self._notes, *(() if options.siting else unfollowed), *notes), **others,
        )  # fmt: skip
        self._interlaced = video.interlaced
        return video

    @functools.cached_property
    def _reformat(self) -> Filters:
        """With one matrix and range on both sides, so that only chroma's resolution or the packing changes."""
        range = "pc" if self._channels or self._pixel_format.startswith("yuvj") else "tv"
        colour = f"in_range={range}:out_range={range}:in_color_matrix=bt601:out_color_matrix=bt601"
        by_field = self._interlaced and not self._channels and self._size[1] % 4 == 0
        scale = f"scale=flags=bicubic+accurate_rnd+full_chroma_int:{colour}:interl={by_field:d}"
        return Filters(scale, f"format={self._wanted}")

    def from_planes(self, number: int, planes: Sequence[Bytes]) -> Frame:
        return self.from_av(number, av_frame(self._pixel_format, self._size, planes))

    def from_av(self, number: int, frame: av.VideoFrame) -> Frame:
        if self._wanted != self._pixel_format:
            frame = self._reformat(frame)
        if self._channels:
            return Frame(number, np.ascontiguousarray(frame.to_ndarray()))
        rows = [_rows(plane) for plane in frame.planes] if frame.format.name in _OUR_FORMATS else self._codes(frame)
        return with_planes(Frame(number, None), [np.ascontiguousarray(plane).view(np.uint8) for plane in rows])

    def _codes(self, frame: av.VideoFrame) -> list[NDArray[Any]]:
        """A planar frame's samples, little-endian and at our layout's depth: 9 and 14 bits become 10 and 16."""
        depth = frame.format.components[0].bits
        stored = np.dtype(f"{'>' if frame.format.is_big_endian else '<'}u2")
        planes = [_rows(plane)[:, : 2 * plane.width].view(stored) for plane in frame.planes]
        return [(plane << self._format.depth - depth).astype("<u2", copy=False) for plane in planes]
