"""What the public API asks of a back end. Arguments arrive validated, and no rectangle is empty."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gpuext._descriptions.arrays.geometry import Geometry, Maps, Projection
from gpuext._descriptions.arrays.job import Result, Source
from gpuext._descriptions.arrays.resampling import Array, Block, Channels, Fill, Lookup, Samples
from gpuext._descriptions.arrays.resize_taps import Axis, Stretch
from gpuext._descriptions.arrays.warp_tiles import SourceTile
from gpuext._descriptions.gl.formats import Size
from gpuext._descriptions.gl.sampler import Level, Sampler
from gpuext._descriptions.layout import Bytes, Layout
from gpuext._descriptions.transfer import Span, Transfer

if TYPE_CHECKING:
    import moderngl

Floats = NDArray[np.float32]


class Pending(Protocol):
    """A transfer that has read all of its source, and may not have written all of its target."""

    def finish(self) -> None: ...

    def cancel(self) -> None:
        """Safe on any thread."""


class Storage(Protocol):
    """The images of a texture or a framebuffer. Rows of all the slices of a box come one after another."""

    levels: dict[int, Level]

    def all_or_nothing(self, several_writes: bool) -> AbstractContextManager[None]:
        """Puts the levels back if the block fails. One `unpack` alone writes nothing unless it succeeds."""

    def define(self, index: int, level: Level, clear: bool) -> None:
        """Replaces a level. Unless it is cleared to zero, the caller fills it next."""

    def unpack(self, transfer: Transfer, span: Span, rows: Bytes, index: int, at: Size, size: Size, crop: int) -> None:
        """Filters whole rows, drops `crop` pixels from the left of each, and stores a box of the rest."""

    def pack(self, transfer: Transfer, span: Span, rows: Bytes, index: int, at: Size, size: Size) -> None:
        """Reads a whole level, or any rectangle of a flat level 0. What lies outside the image is zero."""

    def shrink(self, index: int) -> None:
        """Fills the next level, which is already defined, from this one."""

    def sample(self, sampler: Sampler, coords: Floats, ddx: Floats, ddy: Floats) -> Floats:
        """From `[count, dimensions]` to `[count, 4]`."""

    def bind(
        self, sampler: Sampler, program: "moderngl.Program | moderngl.ComputeShader", name: str, unit: int | None
    ) -> None: ...

    def set_parameter(self, pname: int, value: Any) -> None:
        """For the driver's texture. Our own lookups go by the `Sampler`."""

    def share_texture(self) -> "moderngl.Texture | moderngl.Texture3D | None": ...

    def share_framebuffer(self) -> "moderngl.Framebuffer | None": ...

    def release(self) -> None: ...


class Frame(Protocol):
    """A video frame's planes, kept by the back end. The storage given is its own, with level 0 the frame's size."""

    def write(self, planes: Sequence[Bytes]) -> None: ...

    def read(self, planes: Sequence[Bytes]) -> None: ...

    def decode(self, transfer: Transfer, storage: Storage) -> None: ...

    def draw(self, transfer: Transfer, target: "moderngl.Texture | moderngl.Framebuffer") -> None:
        """As `decode`, into a caller's own image. Raises `InputError` if that is not of this back end's context."""

    def encode(self, transfer: Transfer, storage: Storage) -> None: ...

    def release(self) -> None: ...


class Pyramid(Protocol):
    """The mip levels of one tile of an array."""

    def release(self, reuse: bool) -> None:
        """With `reuse`, the back end may keep the memory for the next one."""


class MapTile(Protocol):
    """A tile of maps. What is found of it is `[y, x]`, with an entry for each MAP_BLOCK of points."""

    def longest_steps(self) -> NDArray[np.float64]:
        """From a point to the next along x or y."""

    def bounds(self) -> NDArray[np.float64]:
        """Along a last axis, the least x and y and then the greatest. They may take in the next points too."""

    def release(self, reuse: bool) -> None: ...


class MapPart(NamedTuple):
    tile: MapTile
    origin: tuple[int, int]
    """Where a tile of the result starts in it."""


Mapping = Projection | MapPart


class SourceWarper(Protocol):
    def warp_into(self, result: Result, geometry: Geometry, lookup: Lookup) -> None: ...

    def release(self) -> None:
        """Needed only if it was made with `keep`."""


class ArrayJobs(Protocol):
    """Whole resizes and warps, on the caller's arrays."""

    def resize(self, source: Source, result: Result, axes: tuple[Axis, ...], lookup: Lookup) -> None:
        """There is an axis for each of the source's dimensions."""

    def warper(self, source: Source, keep: bool) -> SourceWarper:
        """With `keep` the source will not change, and what is made of it serves many warps."""


class Backend(Protocol):
    name: str
    max_size: int
    max_3d_size: int
    float_type: np.dtype[Any]
    """What arrays are resampled in."""
    takes_stored: bool
    """Whether `pyramid` and `warp` deal with gaps in an array's own type, where `float_type` holds all its values."""
    driver: dict[str, str]
    """Vendor, renderer and version; empty without GL."""

    @property
    def array_jobs(self) -> ArrayJobs | None:
        """None if jobs are to be cut into tiles, for `resize`, `pyramid` and `warp`."""

    def start_transfer(
        self, transfer: Transfer, span: Span, source: Sequence[Bytes], target: Sequence[Bytes]
    ) -> Pending:
        """From memory to memory, a plane to an array."""

    def storage(self, dimensions: int) -> Storage: ...

    def frame(self, layout: Layout, size: tuple[int, int]) -> Frame: ...

    def resize(
        self, channels: Channels, fill: Fill, blocks: Iterable[Block], fallback: Iterable[Block] | None, out: Array
    ) -> None:
        """One tile, whose rows are packed and evenly spaced. With a `fallback`, the blocks' taps are sharp."""

    def resize_stored(self, source: Source, result: Result, stretches: Sequence[Stretch], gaps: bool) -> bool:
        """One tile of a result, straight from a source with no period, masks or weights. False if it was not done.

        There is a stretch for each of x, y and z. With `gaps`, samples may be missing, and no tap is negative.
        """

    def pyramid(self, channels: Channels, samples: Samples, tile: SourceTile) -> Pyramid: ...

    def map_tile(self, maps: Maps) -> MapTile: ...

    def warp(
        self,
        channels: Channels,
        fill: Fill,
        lookup: Lookup,
        mapping: Mapping,
        tiles: Iterable[tuple[Pyramid, bool]],
        out: Array,
    ) -> None:
        """One tile, as for `resize`. Each tile of the source comes with whether it is the last."""

    def share(self) -> "moderngl.Context | None": ...

    def free_dropped(self) -> None:
        """Frees what was dropped without `release`."""

    def release(self) -> None: ...
