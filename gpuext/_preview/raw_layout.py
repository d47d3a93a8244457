"""Opens a raw file again under another format, size or stride, for a user who has to guess them."""

import bisect
import dataclasses
from pathlib import Path
from typing import Any

from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.formats import video_format
from gpuext._media.video.opening import open_source
from gpuext._media.video.source import Description, Source, SourceOptions


class RawLayout:
    def __init__(self, name: str, options: SourceOptions, description: Description) -> None:
        self._name = name
        self._wanted = dataclasses.replace(options, format=description.format.name, size=description.size)

    @staticmethod
    def can_change(name: str, source: Source) -> bool:
        return source.description.kind == "raw" and source.seekable and name != "-"

    def reopen(
        self, format: str | None = None, width: int | None = None, height: int | None = None, stride: int | None = None
    ) -> Source:
        """A new format or width brings its own stride. Raises InputError, and changes nothing, if it cannot be."""
        assert self._wanted.size is not None
        size = (self._wanted.size[0] if width is None else width, self._wanted.size[1] if height is None else height)
        layout = video_format(format or self._wanted.format)
        if width is None and layout.layout.needs_even_width:
            size = (size[0] + size[0] % 2, size[1])  # or an odd width would bar the way through the formats
        changes: dict[str, Any] = {"format": layout.name, "size": layout.check_size(size)}
        if height is None:
            changes["stride"] = None if stride is None else (stride,)
        wanted = dataclasses.replace(self._wanted, **changes)

        # A file of one frame is too short for most wrong guesses, so show as many rows as it has.
        length = Path(self._name).stat().st_size - (wanted.offset or 0)
        rows = bisect.bisect(
            range(1, size[1] + 1), length, key=lambda n: layout.frame_bytes((size[0], n), wanted.stride)
        )
        if rows < 1:
            row_bytes = layout.frame_bytes((size[0], 1), wanted.stride)
            raise InputError(f"{self._name} is shorter than one row of {row_bytes} bytes")
        source = open_source(self._name, dataclasses.replace(wanted, size=(size[0], rows)))
        self._wanted = wanted
        return source
