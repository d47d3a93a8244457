"""Stills that Pillow opens. FFmpeg decodes their 16-bit PNG, and JPEG's own planes."""

import io
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import Image, UnidentifiedImageError

from gpuext._media.stills.still import Array, Planes, Still, StillFile, aspect_of, known_orientation, usual_still

Image.MAX_IMAGE_PIXELS = None  # `reading` has a limit of its own, and callers theirs, which name the size

_KEPT_MODES = ("L", "LA", "RGB", "RGBA", "I;16", "I;16B", "F")
_ORIENTATION = 0x0112
_PNG_DEPTH = 24  # in the IHDR chunk, which comes first


class PillowFile(StillFile):
    def __init__(self, path: Path) -> None:
        self._data = path.read_bytes()
        try:
            self._image = image = Image.open(io.BytesIO(self._data))
        except UnidentifiedImageError:
            raise ValueError("it is damaged, or not a picture of a known format") from None
        self.kind, self.size = {"MPO": "jpeg"}.get(str(image.format), str(image.format).lower()), image.size
        self.count = 1 if self.kind in ("jpeg", "psd") else getattr(image, "n_frames", 1)  # not thumbnails or layers
        if densities := image.info.get("jfif_density") or image.info.get("aspect") or image.info.get("dpi"):
            self.aspect = aspect_of(*densities)
        if image.mode == "CMYK":
            self.notes = ("its CMYK is converted to RGB without a colour profile",)
        else:
            self.profile = image.info.get("icc_profile")
        if self.kind != "tiff" and (self.kind != "png" or b"eXIf" in self._data or b"xmp" in self._data):
            # Pillow turns a TIFF itself, and decodes all of a PNG to look for the tag.
            self.orientation = known_orientation(image.getexif().get(_ORIENTATION))
        if self.count > 1 and self.kind == "webp":
            self.durations = [self._duration(number) for number in range(self.count)]

    def _duration(self, number: int) -> Fraction:
        self._image.seek(number)
        self._image.load()
        return Fraction(round(self._image.info["duration"]) or 100, 1000)  # browsers take 0 for 100 ms

    def read(self, number: int) -> Still:
        image: Image.Image = self._image
        if self.count > 1:
            image.seek(number)
        if self.kind == "png" and self._data[_PNG_DEPTH] == 16:
            from gpuext._media.stills import ffmpeg

            return usual_still(ffmpeg.samples_of(Planes(ffmpeg.decoded("png", self._data))))
        if image.mode == "P":
            return Still(np.asarray(image), palette=_palette_of(image))
        if image.mode == "I":  # 16-bit grey, in some formats
            samples = np.asarray(image)
            return Still(samples.astype(np.uint16) if 0 <= samples.min() <= samples.max() < 65536 else samples)
        if image.mode in ("1", "L", "RGB") and "transparency" in image.info:
            return usual_still(self._keyed(np.atleast_3d(np.asarray(image.convert(image.mode.replace("1", "L"))))))
        if image.mode not in _KEPT_MODES:
            image = image.convert("L" if image.mode == "1" else "RGBA" if image.has_transparency_data else "RGB")
        return usual_still(np.asarray(image))

    def _keyed(self, colours: Array) -> Array:
        """With alpha, which is clear for one colour. Pillow scales grey of under 8 bits, but not always its key."""
        key = np.array(self._image.info["transparency"])
        white = (1 << self._data[_PNG_DEPTH]) - 1 if self.kind == "png" else 255
        opaque = (colours != (key * (255 // white) if key.max() <= white else key)).any(axis=2)
        return np.dstack([colours, opaque * np.uint8(255)])

    def read_planes(self, number: int) -> Planes | None:
        if self.kind != "jpeg" or self._image.mode != "RGB":
            return None
        import av

        from gpuext._media.stills import ffmpeg

        try:
            frame = ffmpeg.decoded("mjpeg", self._data)
        except (av.FFmpegError, ValueError):
            return None  # Pillow knows more kinds of JPEG, and says what is wrong with a damaged one
        whole = frame.format.name.startswith("yuv") and (frame.width, frame.height) == self.size
        return Planes(frame, "center") if whole else None


def _palette_of(image: Image.Image) -> Array:
    """Has an entry for every index in use."""
    count = max(len(image.getpalette() or ()) // 3, int(np.asarray(image).max()) + 1)
    entries = image.crop((0, 0, count, 1))
    entries.frombytes(bytes(range(count)))
    palette: Array = np.asarray(entries.convert("RGBA"))[0]
    return palette if palette[:, 3].min() < 255 else palette[:, :3]
