"""A source for many warps, and maps for many sources."""

from collections.abc import Hashable, Sequence

from numpy.typing import ArrayLike

from gpuext._api.arrays.given import GivenArray
from gpuext._api.arrays.warps import checked_lookup, warped
from gpuext._api.context import Context
from gpuext._api.default_context import owner_of
from gpuext._api.ownership import Owned
from gpuext._backends.protocol import SourceWarper
from gpuext._descriptions.arrays import options
from gpuext._descriptions.arrays.geometry import Derived, checked_maps, checked_rows, projection_of
from gpuext._descriptions.arrays.job import Source
from gpuext._descriptions.arrays.options import MAX_WARP_SIDE, Borders, Numbers, Periods
from gpuext._descriptions.arrays.resampling import Array
from gpuext._descriptions.errors import InputError, whole_numbers
from gpuext._tiling.jobs import jobs_of
from gpuext._tiling.warping import prepare_maps


class PreparedSource(Owned):
    """A copy of an `array`, uploaded and mipmapped once, to be warped many times.

    It is an image, or a volume if `axes` names three. `period`, `nodata`, `weights`, `alpha` and `ctx` are as in
    `resize`.
    """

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
        dimensions = 3 if len(whole_numbers(axes) or ()) == 3 else 2
        given = GivenArray(array, dimensions, axes, period, nodata, weights, alpha)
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
        """The source under a `matrix`, at `size`.

        `inverse`, `filter`, `anisotropy`, `coverage`, `border`, `fill` and `out` are as in `gpuext.warp`.
        """
        backend, given = self._use(), self._given
        form = "(width, height, depth)" if given.dimensions == 3 else "(width, height), unless three axes were prepared"
        sides = options.checked_size(size, (given.dimensions,), form)
        lookup = checked_lookup(filter, anisotropy, border, len(sides))
        geometry = projection_of(checked_rows(matrix, len(sides)), inverse, given.size, sides)
        return warped(given, geometry, lookup, fill, coverage, out, backend, self._warper_of)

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
        """The source at the points of `map_x` and `map_y`.

        `filter`, `anisotropy`, `coverage`, `border`, `fill` and `out` are as in `gpuext.remap`.
        """
        backend, lookup = self._use(), checked_lookup(filter, anisotropy, border, 2)
        if self._given.dimensions == 3:
            raise InputError("the source was prepared as a volume, and remap takes an image; name two axes")
        return warped(self._given, checked_maps(map_x, map_y), lookup, fill, coverage, out, backend, self._warper_of)


class PreparedMap(Owned):
    """A copy of `map_x` and `map_y`, uploaded and surveyed once, to remap many arrays.

    The maps are any that `gpuext.remap` takes, and `ctx` is a Context that chooses the back end.
    """

    def __init__(self, map_x: ArrayLike, map_y: ArrayLike | None, *, ctx: Context | None = None) -> None:
        maps, owner = checked_maps(map_x, map_y), owner_of(ctx)
        options.check_sides("the result", maps.size, MAX_WARP_SIDE)
        backend = owner.use()
        self._kept, self._chooses = dict[Hashable, Derived](), ctx is None
        self._maps = maps.copied()._replace(kept=self._kept)
        super().__init__(owner)
        if backend.array_jobs is None:
            prepare_maps(self._maps, backend)

    def _free(self) -> None:
        while self._kept:
            self._kept.popitem()[1].release(reuse=False)
        del self._maps

    def remap(
        self,
        array: ArrayLike,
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
    ) -> Array:
        """An `array` of any size, at the points of the maps.

        `axes`, `filter`, `anisotropy`, `period`, `nodata`, `weights`, `alpha`, `coverage`, `border`, `fill` and
        `out` are as in `gpuext.remap`.
        """
        backend, maps, lookup = self._use(), self._maps, checked_lookup(filter, anisotropy, border, 2)
        given = GivenArray(array, 2, axes, period, nodata, weights, alpha)
        if self._chooses and given.needs_float64(filter) and backend.float_type.itemsize < 8:
            backend, maps = owner_of(None, float64=True).use(), maps._replace(kept=None)
        return warped(given, maps, lookup, fill, coverage, out, backend)
