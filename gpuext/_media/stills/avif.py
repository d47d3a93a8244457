"""AVIF: its tiles, crop, alpha and animation, put together as planes so that chroma and depth stay its own."""

import io
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from gpuext._media.stills import ffmpeg
from gpuext._media.stills.heif import Fields, Item, read_items
from gpuext._media.stills.still import Array, Planes, Still, StillFile, aspect_of, usual_still

_ALPHA_ROLE = b"\0\0\0\0urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"
# By quarter turns anticlockwise: with no mirror, then with top and bottom exchanged, then with left and right.
_ORIENTATIONS = ((1, 4, 2), (8, 5, 7), (3, 2, 4), (6, 7, 5))
_SITINGS = {1: "left", 2: "topleft"}  # AV1's chroma_sample_position
_LIMITED, _FULL = 1, 2


@dataclass(frozen=True)
class _Picture:
    planes: list[Array]
    like: av.VideoFrame
    """Has its pixel format and its colour."""

    @property
    def depth(self) -> int:
        return int(self.like.format.components[0].bits)

    @property
    def steps(self) -> list[tuple[int, int]]:
        """Pixels to a sample of each plane, down and across."""
        format = av.VideoFormat(self.like.format.name, 2, 2)
        return [(1, 1), *[(2 // format.chroma_height(), 2 // format.chroma_width())] * (len(self.planes) - 1)]

    def cut(self, rows: slice, columns: slice) -> "_Picture":
        planes = [
            plane[rows.start // down : -(-rows.stop // down), columns.start // across : -(-columns.stop // across)]
            for plane, (down, across) in zip(self.planes, self.steps, strict=True)
        ]
        return replace(self, planes=planes)

    def frame(self, alpha: Array | None = None) -> av.VideoFrame:
        name = self.like.format.name
        if alpha is not None:
            name = name.replace("yuv", "yuva").replace("gbr", "gbra")
        frame = ffmpeg.frame_of(name, self.planes if alpha is None else [*self.planes, alpha])
        for tag in ("colorspace", "color_range", "color_primaries", "color_trc"):
            setattr(frame, tag, getattr(self.like, tag))
        return frame

    def grey(self) -> Array:
        """From black to white."""
        codes, shift = self.planes[0], self.depth - 8
        if self.like.color_range == _LIMITED:
            stretched = np.clip((codes / (1 << shift) - 16) / 219, 0, 1) * ((1 << self.depth) - 1)
            codes = np.rint(stretched).astype(codes.dtype)
        return codes


def _picture_of(frame: av.VideoFrame) -> _Picture:
    return _Picture(ffmpeg.planes_of(frame), frame)


def _clean_aperture(clap: bytes | None, size: tuple[int, ...]) -> tuple[slice, slice]:
    """Its rows and columns. ISO/IEC 14496-12 gives its sides, and its centre's offset from the picture's."""
    if clap is None:
        return slice(0, size[1]), slice(0, size[0])
    fields = Fields(clap)
    width, height, right, down = (Fraction(fields.number(4, True), fields.number(4) or 1) for _ in range(4))
    left, top = math.floor(right + (size[0] - width) / 2), math.floor(down + (size[1] - height) / 2)
    if min(left, top) < 0 or min(width, height) < 1 or left + width > size[0] or top + height > size[1]:
        raise ValueError("its crop lies outside the picture")
    return slice(top, top + int(height)), slice(left, left + int(width))


class AvifFile(StillFile):
    kind = "avif"

    def __init__(self, path: Path) -> None:
        self._data = path.read_bytes()
        self._primary, self._items = read_items(self._data)
        self._item = item = self._items.get(self._primary, Item(b""))
        self._frames: Iterator[tuple[_Picture, ...]] | None = None
        self._next, self._last = 0, (-1, list[_Picture]())
        if ispe := item.find(b"ispe"):
            self.size = int.from_bytes(ispe[4:8], "big"), int.from_bytes(ispe[8:12], "big")
        if pasp := item.find(b"pasp"):
            self.aspect = aspect_of(int.from_bytes(pasp[4:8], "big"), int.from_bytes(pasp[:4], "big"))
        self.profile = (item.find(b"colr", (b"prof", b"rICC")) or b"")[4:] or None
        turns, mirror = (item.find(b"irot") or b"\0")[0] & 3, item.find(b"imir")
        self.orientation = _ORIENTATIONS[turns][1 + (mirror[0] & 1) if mirror else 0]
        self._tracks: list[int] = []
        if any(kind == b"moov" for kind, _ in Fields(self._data).boxes()):
            self._find_tracks()

    def _opened(self) -> Any:
        return av.open(io.BytesIO(self._data), "r", "mov")

    def _find_tracks(self) -> None:
        """The colour's, and the alpha's if there is one."""
        with self._opened() as container:
            tracks = [stream for stream in container.streams.video if stream.frames > 1 or not self._items]
            if not tracks:
                return
            colour, alphas = tracks[0], [each for each in tracks[1:] if "gray" in each.codec_context.pix_fmt]
            self._tracks = [stream.index for stream in (colour, *alphas[:1])]
            tick = Fraction(colour.time_base.numerator, colour.time_base.denominator)
            self.durations = [(packet.duration or 1) * tick for packet in container.demux(colour) if packet.size]
            self.count = len(self.durations)

    def _track(self, index: int) -> Iterator[_Picture]:
        with self._opened() as container:
            yield from map(_picture_of, container.decode(container.streams[index]))

    def _animation_frame(self, number: int) -> list[_Picture]:
        if self._frames is None or number < self._next:
            self._frames, self._next = zip(*map(self._track, self._tracks), strict=False), 0
        pictures, self._next = next(itertools.islice(self._frames, number - self._next, None), None), number + 1
        if pictures is None:
            raise ValueError(f"it is cut off before frame {number}")
        return list(pictures)

    def _coded(self, item: Item) -> _Picture:
        if item.kind != b"av01":
            raise ValueError(f"it has a picture of the kind {item.kind.decode('ascii', 'replace')}, which is not AV1")
        return _picture_of(ffmpeg.decoded("libdav1d", item.data))

    def _whole(self, item: Item) -> _Picture:
        if item.kind != b"grid":
            return self._coded(item)
        grid = Fields(item.data)
        wide, rows, columns = 4 if grid.number(2) & 1 else 2, grid.number(1) + 1, grid.number(1) + 1
        width, height = grid.number(wide), grid.number(wide)
        numbers = item.references.get(b"dimg", [])
        if len(numbers) != rows * columns or not self._items.keys() >= set(numbers):
            raise ValueError("it lacks some of its tiles")
        tiles = [self._coded(self._items[number]) for number in numbers]
        planes = [
            np.block([[tile.planes[n] for tile in tiles[at : at + columns]] for at in range(0, len(tiles), columns)])
            for n in range(len(tiles[0].planes))
        ]
        return _Picture(planes, tiles[0].like).cut(slice(0, height), slice(0, width))

    def _pictures(self, number: int) -> list[_Picture]:
        """The colour, and the alpha if there is one."""
        if self._last[0] == number:
            return self._last[1]
        if self._tracks:
            pictures = self._animation_frame(number)
        elif self._primary not in self._items:
            raise ValueError("it has no picture")
        else:
            attached = (item for item in self._items.values() if self._primary in item.references.get(b"auxl", ()))
            alphas = [item for item in attached if item.find(b"auxC", _ALPHA_ROLE)]
            pictures = [self._whole(item) for item in (self._item, *alphas[:1])]
        if pictures[-1].planes[0].shape != pictures[0].planes[0].shape:
            raise ValueError("its alpha has another size than its colour")
        if nclx := self._item.find(b"colr", b"nclx"):  # which overrules the bitstream
            fields, like = Fields(nclx[4:]), pictures[0].like
            for tag in ("color_primaries", "color_trc", "colorspace"):
                if (code := fields.number(2)) != 2:
                    setattr(like, tag, code)
            like.color_range = _FULL if fields.number(1) >> 7 else _LIMITED
        self._last = number, pictures
        return pictures

    def _siting(self, colour: _Picture) -> str | None:
        if colour.steps[-1] != (2, 2):
            return None  # AV1 says nothing of it
        coded = self._items.get(self._item.references.get(b"dimg", [0])[0], self._item)
        return _SITINGS.get((coded.find(b"av1C") or bytes(4))[2] & 3, "center")  # where libavif puts it

    def _crop(self, colour: _Picture) -> tuple[slice, slice]:
        return _clean_aperture(self._item.find(b"clap"), colour.planes[0].shape[::-1])

    def read(self, number: int) -> Still:
        colour, *alphas = self._pictures(number)
        if len(colour.planes) == 1:
            samples = ffmpeg.at_full_scale(colour.grey(), colour.depth)
        else:
            samples = ffmpeg.samples_of(Planes(colour.frame(), self._siting(colour)))
        for alpha in alphas:
            share = alpha.grey() / ((1 << alpha.depth) - 1)
            samples = np.dstack([samples, np.rint(share * np.iinfo(samples.dtype).max).astype(samples.dtype)])
        premultiplied = b"prem" in self._item.references
        return usual_still(samples[self._crop(colour)], "premultiplied" if premultiplied else "straight")

    def read_planes(self, number: int) -> Planes | None:
        colour, *alphas = self._pictures(number)
        crop, name = self._crop(colour), colour.like.format.name
        if any(part.start % step for part, step in zip(crop, colour.steps[-1], strict=True)):
            return None
        if not alphas:
            return Planes(colour.cut(*crop).frame(), self._siting(colour))
        if (
            name.startswith(("gray", "yuv420p12"))
            or alphas[0].depth != colour.depth
            or b"prem" in self._item.references
        ):
            return None  # no pixel format holds it
        return Planes(colour.cut(*crop).frame(alphas[0].grey()[crop]), self._siting(colour))

    def close(self) -> None:
        self._frames = None
