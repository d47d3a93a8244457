"""The work between `convert`'s source and its writer, as streams of the array functions."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import gpuext
from gpuext._descriptions.video.formats import VideoFormat, planar_format
from gpuext._media.video.destination import Destination
from gpuext._media.video.planes import widened
from gpuext._media.video.source import Description, Frame

if TYPE_CHECKING:
    from gpuext import Context


class _Run(NamedTuple):
    """Frames' data on its way, and what it is."""

    data: Iterator[Any]
    format: VideoFormat
    stride: tuple[int, ...] | None
    matrix: str
    range: str


class Conversion:
    def __init__(
        self,
        source: Description,
        to: Destination,
        upsample: str | Sequence[float],
        downsample: str,
        ctx: "Context | None",
    ) -> None:
        self._source, self._to = source, to
        self._formats = [to.through, to.video.format] if to.through else [to.video.format]
        paired = any(format.layout.needs_even_width for format in (source.format, *self._formats))
        self._size = (source.size[0] + source.size[0] % 2, source.size[1]) if paired else source.size
        self._modes: dict[str, Any] = {"upsample": upsample, "downsample": downsample}
        self._options: dict[str, Any] = {"siting": source.siting, "interlaced": source.interlaced, "ctx": ctx}

    def results(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        """In the destination's layout, at any stride; they may be a pixel too wide."""
        source, video = self._source, self._to.video
        if self._size != source.padded_size:
            frames = (widened(frame, source.frame_format, source.size) for frame in frames)
        waiting: deque[Frame] = deque()

        def data_of(frames: Iterable[Frame]) -> Iterator[Any]:
            for frame in frames:
                waiting.append(frame._replace(data=None))
                yield frame.data

        colour = video if source.is_rgb else source  # RGB has no matrix or range of its own
        for stride, alike in itertools.groupby(frames, lambda frame: frame.stride):
            run = _Run(data_of(alike), source.frame_format, stride, colour.matrix, colour.range)
            for format in self._formats:
                run = self._repacked(self._in_new_matrix(run, format), format)
            strides = run.format.strides(self._size[0], run.stride)
            for data in run.data:
                yield waiting.popleft()._replace(data=data, stride=strides)

    def _repacked(self, run: _Run, format: VideoFormat) -> _Run:
        video = self._to.video
        range = run.range if format.sampling == "RGB" else video.range
        if format is run.format and range == run.range:
            return run
        stride = video.stride if (format, self._size) == (video.format, video.size) else None
        data = gpuext.repack_stream(
            run.data, run.format.name, self._size, format.name, matrix=run.matrix, range=run.range, to_range=range,
            stride=run.stride, to_stride=stride, **self._modes, **self._options,
        )  # fmt: skip
        return _Run(data, format, stride, run.matrix, range)

    def _in_new_matrix(self, run: _Run, wanted: VideoFormat) -> _Run:
        """Each pixel keeps its own chroma sample on the way through RGB, so nothing is resampled."""
        video, sampling = self._to.video, run.format.sampling
        if run.matrix == video.matrix or sampling in ("RGB", "grey") or wanted.sampling == "RGB":
            return run
        format = wanted if wanted.sampling == sampling else planar_format(16, wanted.has_alpha, sampling)
        options: dict[str, Any] = self._options | {"channels": "rgba", "siting": "left"}
        images = gpuext.decode_stream(
            run.data, run.format.name, self._size, dtype=np.float32, upsample="replicate",
            matrix=run.matrix, range=run.range, stride=run.stride, **options,
        )  # fmt: skip
        data = gpuext.encode_stream(
            images, format.name, downsample="decimate", matrix=video.matrix, range=video.range, **options
        )
        return _Run(data, format, None, video.matrix, video.range)
