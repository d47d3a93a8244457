"""warp and remap, and the prepared source."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpuext._api.arrays.given import GivenArray
from gpuext._api.arrays.output import Output
from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._api.ownership import Owned
from gpuext._backends.protocol import SourceWarper
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.geometry import Geometry, Maps, checked_maps, checked_matrix
from gpuext._descriptions.arrays.job import Source
from gpuext._descriptions.arrays.options import MAX_WARP_SIDE, Borders, Numbers, Periods
from gpuext._descriptions.arrays.resampling import Array, Lookup
from gpuext._descriptions.errors import InputError
from gpuext._tiling.jobs import jobs_of


def _checked_lookup(filter: str, anisotropy: int, border: Borders) -> Lookup:
    lookup = options.checked_lookup(filter, anisotropy, border, 2)
    if filter in ("cubic", "lanczos") or {"reflect", "mirror"} & set(lookup.border):
        raise InputError("cubic, lanczos, reflect and mirror are only for resize")
    return lookup


def _checked_size(size: Sequence[int]) -> tuple[int, ...]:
    return options.checked_size(size, [2], "(width, height)")


def _warped(
    given: GivenArray,
    geometry: Geometry,
    lookup: Lookup,
    fill: Numbers | None,
    coverage: float,
    out: Array | None,
    warper_of: Callable[[Source], SourceWarper],
) -> Array:
    options.check_sides("array", given.size, MAX_WARP_SIDE)
    options.check_sides("the result", geometry.size, MAX_WARP_SIDE)
    output = Output(given, geometry.size, fill, coverage, out)
    if isinstance(geometry, Maps) and any(isinstance(part, np.ndarray) and output.overlaps(part) for part in geometry):
        geometry = geometry.copied()
    output.produce(lookup.filter, lambda source, result: warper_of(source).warp_into(result, geometry, lookup))
    return output.array


def warp(
    array: ArrayLike,
    matrix: ArrayLike,
    size: Sequence[int],
    *,
    inverse: bool = False,
    axes: Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "constant",
    fill: Numbers | None = None,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """A 2D array under a 2x3 or 3x3 matrix, as in cv2.warpPerspective. The options are those of `resize`.

    The matrix maps source to result, or with `inverse` result to source. What is behind the camera is `fill`.
    """
    lookup = _checked_lookup(filter, anisotropy, border)
    given = GivenArray(array, 2, axes, period, nodata, weights, alpha)
    geometry = checked_matrix(matrix, inverse, given.size, _checked_size(size))
    jobs = jobs_of(owner_of(ctx, float64=given.needs_float64(filter)).use())
    return _warped(given, geometry, lookup, fill, coverage, out, lambda source: jobs.warper(source, keep=False))


def remap(
    array: ArrayLike,
    map_x: ArrayLike,
    map_y: ArrayLike | None,
    *,
    axes: Sequence[int] | None = None,
    filter: str = "area",
    anisotropy: int = 16,
    period: Periods = None,
    nodata: Numbers | None = None,
    weights: ArrayLike | None = None,
    alpha: bool = False,
    coverage: float = 0.5,
    border: Borders = "constant",
    fill: Numbers | None = None,
    out: Array | None = None,
    ctx: Context | None = None,
) -> Array:
    """A 2D array sampled at `map_x[y, x]`, `map_y[y, x]`, as in cv2.remap. The options are those of `resize`.

    Footprints come from neighbouring points of the maps. A point that is NaN gives `fill`.
    """
    lookup = _checked_lookup(filter, anisotropy, border)
    given = GivenArray(array, 2, axes, period, nodata, weights, alpha)
    geometry = checked_maps(map_x, map_y)
    jobs = jobs_of(owner_of(ctx, float64=given.needs_float64(filter)).use())
    return _warped(given, geometry, lookup, fill, coverage, out, lambda source: jobs.warper(source, keep=False))


class PreparedSource(Owned):
    """A copy of a 2D array, uploaded and mipmapped once, to be warped many times."""

    def __init__(
        self,
        array: ArrayLike,
        *,
        axes: Sequence[int] | None = None,
        period: Periods = None,
        nodata: Numbers | None = None,
        weights: ArrayLike | None = None,
        alpha: bool = False,
        ctx: Context | None = None,
    ) -> None:
        given = GivenArray(array, 2, axes, period, nodata, weights, alpha)
        options.check_sides("array", given.size, MAX_WARP_SIDE)
        owner = owner_of(ctx, float64=given.needs_float64())
        owner.use()
        self._given = given.copied()
        self._warpers: dict[Source, SourceWarper] = {}
        super().__init__(owner)
        for cut in self._given.cuts():
            for source in self._given.sources(cut):
                self._warper_of(source)

    def _free(self) -> None:
        while self._warpers:
            self._warpers.popitem()[1].release()
        del self._given

    def _warper_of(self, source: Source) -> SourceWarper:
        if source not in self._warpers:
            self._warpers[source] = jobs_of(self._use()).warper(source, keep=True)
        return self._warpers[source]

    def warp(
        self,
        matrix: ArrayLike,
        size: Sequence[int],
        *,
        inverse: bool = False,
        filter: str = "area",
        anisotropy: int = 16,
        coverage: float = 0.5,
        border: Borders = "constant",
        fill: Numbers | None = None,
        out: Array | None = None,
    ) -> Array:
        """As `gpuext.warp`."""
        self._use()
        lookup = _checked_lookup(filter, anisotropy, border)
        geometry = checked_matrix(matrix, inverse, self._given.size, _checked_size(size))
        return _warped(self._given, geometry, lookup, fill, coverage, out, self._warper_of)

    def remap(
        self,
        map_x: ArrayLike,
        map_y: ArrayLike | None,
        *,
        filter: str = "area",
        anisotropy: int = 16,
        coverage: float = 0.5,
        border: Borders = "constant",
        fill: Numbers | None = None,
        out: Array | None = None,
    ) -> Array:
        """As `gpuext.remap`."""
        self._use()
        lookup = _checked_lookup(filter, anisotropy, border)
        return _warped(self._given, checked_maps(map_x, map_y), lookup, fill, coverage, out, self._warper_of)
