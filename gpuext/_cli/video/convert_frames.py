"""The work between `convert`'s source and its writer, as streams of the array functions."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import gpuext
from gpuext._descriptions.video.formats import Stride, VideoFormat
from gpuext._media.video.destination import STILL_TYPES, Destination
from gpuext._media.video.source import Description, Frame

_Arrays = Iterator[NDArray[Any]]


def _flat(data: Any, length: int) -> NDArray[Any]:
    """A frame that is already as it is to be written, with the last row's padding if that is missing."""
    flat = np.concatenate([plane.view(np.uint8).ravel() for plane in data]) if isinstance(data, list) else data
    return flat if len(flat) == length else np.pad(flat, (0, length - len(flat)))


class Conversion(NamedTuple):
    source: Description
    to: Destination
    upsample: str | Sequence[float]
    downsample: str
    ctx: gpuext.Context | None

    def results(self, frames: Iterable[Frame]) -> _Arrays:
        """Images for stills, and flat bytes for the rest."""
        for stride, run in itertools.groupby(frames, lambda frame: frame.stride):
            yield from self._converted((frame.data for frame in run), stride)

    def _converted(self, data: Iterator[Any], stride: Stride) -> _Arrays:
        source, video, still = self.source, self.to.video, self.to.type in STILL_TYPES
        format, size = source.format, source.padded_size
        if source.channels in ("rgb", "rgba"):
            data, format, stride = self._from_rgb(data, source.channels, self.downsample), video.format, video.stride
        else:
            if source.channels:
                data = gpuext.encode_stream(
                    data, format.name, channels=source.channels,
                    downsample=self.downsample, siting=source.siting, ctx=self.ctx
                )  # fmt: skip
            if (video.matrix, video.range) != (source.matrix, source.range):
                # Each pair keeps its own chroma on the way through RGB, so nothing is resampled.
                data = self._to_rgb(data, format, stride, source, "rgba", np.float32, "replicate")
                data, format, stride = self._from_rgb(data, "rgba", "decimate"), video.format, video.stride
            elif format is video.format and not still and format.strides(size[0], stride) == video.stride:
                data = (_flat(frame, format.frame_bytes(size, stride)) for frame in data)
            elif format is not video.format or not still:
                data = gpuext.repack_stream(
                    data, format.name, size, video.format.name,
                    range=source.range, stride=stride, to_stride=video.stride, ctx=self.ctx,
                )  # fmt: skip
                format, stride = video.format, video.stride
        if not still:
            return data
        channels, dtype = "rgba" if format.has_alpha else "rgb", np.uint8 if self.to.type == "png" else np.uint16
        return self._to_rgb(data, format, stride, video, channels, dtype, self.upsample)

    def _from_rgb(self, images: _Arrays, channels: str, downsample: str) -> _Arrays:
        video = self.to.video
        return gpuext.encode_stream(
            images, video.format.name, channels=channels, downsample=downsample,
            matrix=video.matrix, range=video.range, siting=video.siting, stride=video.stride, ctx=self.ctx,
        )  # fmt: skip

    def _to_rgb(
        self,
        data: Iterator[Any],
        format: VideoFormat,
        stride: Stride,
        video: Description,
        channels: str,
        dtype: Any,
        upsample: str | Sequence[float],
    ) -> _Arrays:
        return gpuext.decode_stream(
            data, format.name, video.padded_size, channels=channels, dtype=dtype, upsample=upsample,
            matrix=video.matrix, range=video.range, siting=video.siting, stride=stride, ctx=self.ctx,
        )  # fmt: skip
