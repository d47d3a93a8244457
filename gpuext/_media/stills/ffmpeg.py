"""Stills that FFmpeg decodes: those that Pillow lacks or cuts to 8 bits."""

import re
import struct
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import av.filter
import numpy as np

from gpuext._media.stills.still import Array, Planes, Still, StillFile, aspect_of, usual_still

# SMPTE ST 268: the offsets of header fields, and its orientations in EXIF's numbers.
_DPX_ORIENTATION, _DPX_SIZE, _DPX_ASPECT, _DPX_RATES, _DPX_HEADER_END = 768, 772, 1628, (1724, 1940), 2048
_DPX_ORIENTATIONS = dict(enumerate((1, 2, 4, 3, 5, 6, 8, 7)))
# ITU-T H.273's matrices, as swscale names them.
_MATRICES = {1: "bt709", 4: "fcc", 7: "smpte240m", 9: "bt2020"}


def decoded(codec: str, data: bytes) -> av.VideoFrame:
    decoder: Any = av.CodecContext.create(codec, "r")
    decoder.thread_count = 0 if codec == "libdav1d" else 1
    if codec in ("mjpeg", "png"):  # which would otherwise hide damage
        decoder.options = {"err_detect": "explode"}
    frames: list[av.VideoFrame] = [*decoder.decode(av.Packet(data)), *decoder.decode(None)]
    if not frames:
        raise ValueError("it has no whole picture")
    return frames[-1]


def planes_of(frame: av.VideoFrame) -> list[Array]:
    """Views as `[y, x]`, or `[y, x, channel]` for a packed frame, whose components must be whole bytes."""
    format, planes = frame.format, []
    size, kind = (format.components[0].bits + 7) // 8, "f" if re.search(r"f(16|32)", format.name) else "u"
    dtype = np.dtype(f"{'>' if format.is_big_endian else '<'}{kind}{size}")
    channels = 1 if len(frame.planes) > 1 else len(format.components)
    plane: Any
    for plane in frame.planes:
        rows = np.frombuffer(plane, dtype).reshape(plane.height, -1)[:: 1 if plane.line_size > 0 else -1]
        planes.append(rows[:, : plane.width] if channels == 1 else _pixels(rows, plane.width, channels))
    return planes


def _pixels(rows: Array, width: int, channels: int) -> Array:
    return rows[:, : width * channels].reshape(len(rows), width, channels)


def frame_of(pixel_format: str, planes: Sequence[Array]) -> av.VideoFrame:
    frame = av.VideoFrame(planes[0].shape[1], len(planes[0]), pixel_format)
    for target, plane in zip(planes_of(frame), planes, strict=True):
        target[:] = plane
    return frame


def _reformatted(picture: Planes, pixel_format: str) -> av.VideoFrame:
    frame, graph = picture.frame, av.filter.Graph()
    range = "pc" if frame.color_range == 2 or "yuvj" in frame.format.name or frame.format.is_rgb else "tv"
    colour = f"in_range={range}:in_color_matrix={_MATRICES.get(frame.colorspace, 'bt601')}"
    flags = "flags=bilinear+accurate_rnd+full_chroma_int"
    filters = [("scale", f"{flags}:{colour}"), ("format", pixel_format)]
    if picture.siting:  # in one step, swscale overflows on deep 4:2:0
        matrix = colour.replace("in_", "out_")
        filters[:0] = ("scale", f"{flags}:{colour}:{matrix}:in_chroma_loc={picture.siting}"), ("format", "yuv444p16le")
    start = "buffer", f"video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}:time_base=1"
    graph.link_nodes(*(graph.add(*each) for each in (start, *filters)), graph.add("buffersink")).configure()
    graph.vpush(frame)
    return graph.vpull()


def at_full_scale(codes: Array, depth: int) -> Array:
    """Codes of 9 to 15 bits as those of 16."""
    if depth in (8, 16) or codes.dtype.kind == "f":
        return codes.astype(codes.dtype.name)
    white = (1 << depth) - 1
    return ((np.minimum(codes, white).astype(np.uint32) * 65535 + white // 2) // white).astype(np.uint16)


def samples_of(picture: Planes) -> Array:
    """Grey or RGB, and perhaps alpha."""
    frame = picture.frame
    name, depth, channels = frame.format.name, frame.format.components[0].bits, len(frame.format.components)
    if re.fullmatch(r"(gray|ya)f?(\d+([lb]e)?)?|rgb24|rgba|rgb(48|a64)[lb]e", name):
        return at_full_scale(planes_of(frame)[0], depth)
    if name.startswith("gbr"):
        green, blue, red, *rest = planes_of(frame)
        return at_full_scale(np.dstack([red, green, blue, *rest]), depth)
    if frame.format.has_palette:
        colours = _reformatted(picture, "rgba").to_ndarray()
        return colours if colours[..., 3].min() < 255 else colours[..., :3]
    alpha = channels == 4
    wanted = "gray" if name.startswith("mono") else (("rgb24", "rgb48le"), ("rgba", "rgba64le"))[alpha][depth > 8]
    return samples_of(Planes(_reformatted(picture, wanted)))


class FFmpegFile(StillFile):
    def __init__(self, path: Path, codec: str) -> None:
        self.kind, self._data = codec, path.read_bytes()
        self._frame: av.VideoFrame | None = None

    def _decoded(self) -> av.VideoFrame:
        self._frame = self._frame or decoded(self.kind, self._data)
        return self._frame

    def read(self, number: int) -> Still:
        return usual_still(samples_of(Planes(self._decoded())), "premultiplied" if self.kind == "exr" else "straight")

    def read_planes(self, number: int) -> Planes | None:
        frame = self._decoded()
        return None if re.search(r"f(16|32)", frame.format.name) else Planes(frame)


class DpxFile(FFmpegFile):
    """FFmpeg does not follow the header's orientation."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "dpx")
        order = ">" if self._data.startswith(b"SDPX") else "<"

        def fields(layout: str, offset: int) -> tuple[Any, ...]:
            return struct.unpack_from(order + layout, self._data, offset)

        self.orientation = _DPX_ORIENTATIONS.get(fields("H", _DPX_ORIENTATION)[0], 1)
        self.size = fields("II", _DPX_SIZE)
        width, height = fields("II", _DPX_ASPECT)
        self.aspect = aspect_of(height, width) if max(width, height) < 0xFFFFFFFF else None  # all ones is undefined
        if fields("I", 4)[0] >= _DPX_HEADER_END:  # the film and television headers are optional
            rates = (fields("f", offset)[0] for offset in _DPX_RATES)
            self.rate = next((_exact_rate(rate) for rate in rates if 0.01 < rate < 1e5), None)


def _exact_rate(rate: float) -> Fraction:
    ntsc = Fraction(round(rate) * 1000, 1001)
    return ntsc if ntsc and rate % 1 and abs(rate - ntsc) < 0.005 else Fraction(rate).limit_denominator(1000)
