"""An array from a file, with what the file says that its values mean."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._media.stills.still import Alpha

Array = NDArray[Any]


class ArrayFile(NamedTuple):
    array: Array
    """A masked array if the file has a mask."""
    dimensions: int | None = None
    """The axes that are not channels, if the file says."""
    nodata: float | None = None
    colour_profile: bytes | None = None
    colours: int | None = None
    """The channels that are grey or RGB, if the file says."""
    alpha: Alpha = None
    """What the last channel is."""
    palette: Array | None = None
    """What the array's values are indices of: `[index, RGB or RGBA]`, in uint8."""
    tiff_tags: Mapping[int, Any] = {}
    """GeoTIFF's and GDAL's, by their codes."""

    def looked_up(self) -> "ArrayFile":
        """With colours in place of a palette's indices. A missing index becomes clear."""
        if self.palette is None:
            return self
        colours = self.palette[np.asarray(self.array)]
        missing = np.ma.getmaskarray(self.array) | (np.asarray(self.array) == self.nodata)
        if self.nodata is not None or missing.any():
            alpha = colours[..., 3] if colours.shape[-1] == 4 else np.uint8(255)
            colours = np.concatenate([colours[..., :3], (alpha * ~missing)[..., None]], axis=-1)
        return self._replace(
            array=colours, nodata=None, colours=3, alpha="straight" if colours.shape[-1] == 4 else None, palette=None
        )
