"""What a pixel transfer does: read one layout, resample chroma, convert codes, round once, write another."""

import math
from dataclasses import dataclass
from functools import cached_property

from gpuext._descriptions.chroma_taps import Taps, axis_taps
from gpuext._descriptions.colour import Conversion
from gpuext._descriptions.layout import Layout

MAX_TAPS = 32


@dataclass(frozen=True)
class ChromaFilter:
    mode: str = "replicate"
    """An upsampling or downsampling mode, or "taps"."""
    centred: bool = False
    """Chroma lies midway between the pixels of its pair, not on the even one."""
    printed: bool = False
    """Average as OML_resample is printed, slips included. Only where rows are not resampled."""
    taps: tuple[float, ...] = ()
    centred_rows: bool = True
    """4:2:0 chroma lies midway between two rows, not on the even one."""
    interlaced: bool = False


# Compared by identity: back ends look their programs up by it on every call, and its makers are cached.
@dataclass(frozen=True, eq=False)
class Transfer:
    source: Layout
    target: Layout
    conversion: Conversion
    filter: ChromaFilter
    clamp_floats: bool = False

    def _taps(self, axis: int, centred: bool, fields: int) -> Taps | None:
        before, after = self.source.subsampling[axis], self.target.subsampling[axis]
        if before == after or not (self.source.has_chroma and self.target.has_chroma):
            return None
        return axis_taps(self.filter.taps or self.filter.mode, before > after, centred, fields)

    @cached_property
    def horizontal(self) -> Taps | None:
        """None if chroma is not resampled along rows. It never goes up on one axis and down on the other."""
        return self._taps(0, self.filter.centred, 1)

    @cached_property
    def vertical(self) -> Taps | None:
        return self._taps(1, self.filter.centred_rows, 1 + self.filter.interlaced)

    @property
    def upsamples(self) -> bool:
        """Along rows."""
        return self.horizontal is not None and self.horizontal.upsamples

    @property
    def downsamples(self) -> bool:
        """Along rows."""
        return self.horizontal is not None and not self.horizontal.upsamples

    @cached_property
    def scale(self) -> int:
        """Filtered codes are whole when multiplied by this; 0 with a caller's taps."""
        return math.prod(taps.scale for taps in (self.horizontal, self.vertical) if taps)

    @cached_property
    def exact(self) -> bool:
        """Whether every back end must round the true value: so for all Y'CbCr codes made from integers."""
        small_integers = all(
            layout.word.kind == "unsigned" and max(layout.bits) <= 16 for layout in (self.source, self.target)
        )
        return small_integers and self.target.is_ycbcr and self.scale > 0


@dataclass(frozen=True)
class Span:
    """The pixels of each row that are transferred.

    `lead` pixels come before them in the rows of a layout whose words straddle pixel pairs, where the
    rectangle may begin inside a group of words. They are neither read nor filtered, and are written as 0.
    """

    width: int
    lead: int = 0
