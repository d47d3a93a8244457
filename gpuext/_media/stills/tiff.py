"""TIFF, through tifffile: any type of sample and any number of bands, mapped into memory where the file allows."""

import contextlib
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from gpuext._media.stills.still import Alpha, Array, Planes, Still, StillFile, aspect_of, known_orientation

_KINDS = tifffile.PHOTOMETRIC
_ALPHAS: dict[int, Alpha] = {1: "premultiplied", 2: "straight"}  # by ExtraSamples
_COLOURS = {_KINDS.RGB: 3, _KINDS.YCBCR: 3, _KINDS.SEPARATED: 4}
_LAB = (_KINDS.CIELAB, _KINDS.ICCLAB, _KINDS.ITULAB)
_JPEG = (6, 7)
_ORIENTATION, _RESOLUTIONS, _INK_SET, _LUMA_SHARES, _BLACK_AND_WHITE, _PROFILE = 274, (282, 283), 332, 529, 532, 34675
_GEOTIFF_PLACES = (33550, 33922, 34264)


def _fractions(numbers: Any) -> list[float]:
    return [above / (below or 1) for above, below in zip(numbers[::2], numbers[1::2], strict=True)]


def _is_picture(page: Any) -> bool:
    return not page.keyframe.is_reduced and not page.keyframe.is_mask


class TiffFile(StillFile):
    kind = "tiff"

    def __init__(self, path: Path) -> None:
        self._path = path
        self.tiff: Any = tifffile.TiffFile(path)
        try:
            self._describe()
        except BaseException:
            self.close()
            raise

    def _describe(self) -> None:
        if not self.tiff.series:
            raise ValueError("it is cut off, or has no picture")
        self.series = self.tiff.series[0]
        self.page = page = self.series.keyframe
        pictures = [each for series in self.tiff.series for each in series.pages if each and _is_picture(each)]
        self._pages = [each for each in pictures if each.keyframe.hash == page.hash] or [page]
        self.size, self.count = (page.imagewidth, page.imagelength), len(self._pages)
        self.unread_pages = len(pictures) - sum(each is not None for each in self.series.pages)
        """Those that `read_series` leaves."""
        if len(pictures) > self.count:
            self.notes = (f"{len(pictures) - self.count} of its pages are unlike the first, and are left behind",)
        self.placed = any(code in page.tags for code in _GEOTIFF_PLACES)
        if not self.placed:  # a map's coordinates count the rows as they are stored
            self.orientation = known_orientation(page.tags.valueof(_ORIENTATION))
        across, down = (page.tags.valueof(code, (1, 1)) for code in _RESOLUTIONS)
        self.aspect = aspect_of(Fraction(across[0], across[1] or 1), Fraction(down[0], down[1] or 1))
        if page.photometric in (_KINDS.SEPARATED, *_LAB):
            self.notes += (f"its {'Lab' if page.photometric in _LAB else 'CMYK'} is converted to RGB",)
        else:
            self.profile = page.tags.valueof(_PROFILE)

    def read(self, number: int) -> Still:
        if self.page.imagedepth > 1:
            raise ValueError("its pages are volumes")
        if (samples := self._decoded(self._pages[number])) is None:
            return self._by_other_means(number)
        return self._interpreted(np.moveaxis(samples, 0, -1) if self.page.axes[0] == "S" else samples)

    def read_series(self) -> tuple[Still, int]:
        """All of a stack, and how many of its axes are not channels."""
        series = self.series
        axes, mapped = series.axes, series.dataoffset is not None and self.page.photometric not in (_KINDS.YCBCR, *_LAB)
        samples = tifffile.memmap(self._path, mode="r") if mapped else self._decoded(series)
        if samples is None:
            pages = [self._by_other_means(number) for number in range(len(series.pages))]
            stack = [side for side, name in zip(series.shape, axes, strict=True) if name not in "YXS"]
            samples = np.stack([page.samples for page in pages]).reshape(*stack, *pages[0].samples.shape)
            still = replace(pages[0], samples=samples)
        else:
            still = self._interpreted(np.moveaxis(samples, axes.index("S"), -1) if "S" in axes else samples)
        if "C" in axes and "S" not in axes and still.palette is None:
            return replace(still, samples=np.moveaxis(still.samples, axes.index("C"), -1)), len(axes) - 1
        return still, len(axes) - ("S" in axes)

    def read_mask(self) -> Array | None:
        """True where the internal mask says that there is nothing."""
        shape = self.page.imagelength, self.page.imagewidth
        masks = (series.keyframe for series in self.tiff.series if series.keyframe.is_mask)
        mask = next((page for page in masks if page.shape == shape), None)
        return None if mask is None else np.asarray(mask.asarray() == 0)

    def _decoded(self, part: Any) -> Array | None:
        """None if tifffile lacks the means. By itself it has no LZW or JPEG."""
        try:
            return None if self.page.photometric in _LAB else np.asarray(part.asarray())
        except (ImportError, NotImplementedError):
            return None
        except ValueError as error:
            if "imagecodecs" in str(error):
                return None
            raise

    def _by_other_means(self, number: int) -> Still:
        """Pillow and FFmpeg have more codecs, but only for some kinds of sample."""
        page, still = self.page, None
        plain = page.photometric in (_KINDS.MINISBLACK, _KINDS.RGB) and page.bitspersample == 8 * page.dtype.itemsize
        channels = 3 if page.photometric == _KINDS.SEPARATED else page.samplesperpixel
        with contextlib.suppress(Exception):
            if plain and page.dtype == np.uint16 and channels > 1 and number == 0:
                from gpuext._media.stills import ffmpeg

                still = self._interpreted(ffmpeg.samples_of(Planes(ffmpeg.decoded("tiff", self._path.read_bytes()))))
            elif page.bitspersample <= 8 or (plain and (page.dtype.kind == "u" or self.tiff.byteorder == "<")):
                from gpuext._media.stills.pillow import PillowFile

                still = PillowFile(self._path).read(self._pages[number].index)
                self.orientation = 1  # Pillow has turned it
        if (
            still
            and np.atleast_3d(still.samples).shape[2] == channels
            and still.samples.itemsize >= page.dtype.itemsize
        ):
            return replace(still, samples=still.samples.astype(page.dtype)) if plain else still
        compression = getattr(page.compression, "name", page.compression)
        raise ValueError(f"{page.dtype} with its compression ({compression}) needs `pip install imagecodecs`")

    def _interpreted(self, samples: Array) -> Still:
        """As grey or RGB from black to white."""
        page, kind, depth = self.page, self.page.photometric, self.page.bitspersample
        depth = depth if isinstance(depth, int) and page.dtype.kind in "bu" else 8 * samples.itemsize
        samples = samples.astype(np.uint8) if samples.dtype == bool else samples
        # GDAL leaves a picture tagged as grey if it gets its palette late. ImageJ's is only a way of showing it.
        late = kind == _KINDS.MINISBLACK and page.colormap is not None and not self.tiff.is_imagej
        if (kind == _KINDS.PALETTE or late) and page.samplesperpixel == 1:
            colours = np.asarray(page.colormap).T
            return Still(samples, palette=(colours >> 8 if colours.max() > 255 else colours).astype(np.uint8))
        if depth < 8 and not self.placed:  # on a map they are classes, not shades
            samples, depth = (samples * np.uint16(255) // ((1 << depth) - 1)).astype(np.uint8), 8
        white = 1 if samples.dtype.kind == "f" else (1 << depth - (samples.dtype.kind == "i")) - 1
        count, extras = _COLOURS.get(kind, 1), page.extrasamples
        if kind == _KINDS.SEPARATED and (page.tags.valueof(_INK_SET, 1) != 1 or page.samplesperpixel < 4):
            raise ValueError("its inks are not CMYK")
        if kind == _KINDS.MINISWHITE:
            samples = np.array(samples)
            grey = samples[..., 0] if extras else samples
            grey[:] = white - grey if samples.dtype.kind == "f" else grey ^ (-1 if samples.dtype.kind == "i" else white)
        elif kind == _KINDS.SEPARATED or (kind == _KINDS.YCBCR and not self._decodes_to_rgb()):
            stored = samples[..., :count].astype(np.float64)
            rgb = (white - stored[..., :3]) * (1 - stored[..., 3:] / white) if count == 4 else self._rgb(stored, white)
            rgb = rgb if samples.dtype.kind == "f" else np.clip(np.rint(rgb), 0, white)
            samples, count = np.concatenate([rgb.astype(samples.dtype), samples[..., count:]], axis=-1), 3
        # Some writers, OpenCV among them, leave out the tag that says what RGB's fourth sample is.
        untagged = kind == _KINDS.RGB and page.samplesperpixel == 4 and not extras
        alpha = "straight" if untagged else _ALPHAS.get(extras[-1]) if extras else None
        return Still(samples, count, alpha, depth=depth if depth < 8 * samples.itemsize else None)

    def _decodes_to_rgb(self) -> bool:
        return self.page.compression in _JPEG and self.page.planarconfig == 1

    def _rgb(self, codes: Array, white: int) -> Array:
        """From YCbCr, by section 21 of TIFF 6.0."""
        tags, middle = self.page.tags, (white + 1) // 2
        red, green, blue = _fractions(tags.valueof(_LUMA_SHARES, (299, 1000, 587, 1000, 114, 1000)))
        ends = np.array(_fractions(tags.valueof(_BLACK_AND_WHITE, ())) or (0, white, middle, white, middle, white))
        y, cb, cr = np.moveaxis((codes - ends[::2]) / (ends[1::2] - ends[::2]) * (white, middle - 1, middle - 1), -1, 0)
        r, b = y + cr * (2 - 2 * red), y + cb * (2 - 2 * blue)
        return np.stack([r, (y - red * r - blue * b) / green, b], axis=-1)

    def close(self) -> None:
        self.tiff.close()
