"""What a pixel transfer does: read one layout, resample chroma, convert codes, round once, write another."""

from dataclasses import dataclass
from functools import cached_property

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
    """Average as OML_resample is printed, slips included."""
    taps: tuple[float, ...] = ()


# Compared by identity: back ends look their programs up by it on every call, and its makers are cached.
@dataclass(frozen=True, eq=False)
class Transfer:
    source: Layout
    target: Layout
    conversion: Conversion
    filter: ChromaFilter
    clamp_floats: bool = False

    @property
    def upsamples(self) -> bool:
        return self.source.subsampled and not self.target.subsampled

    @property
    def downsamples(self) -> bool:
        return self.target.subsampled and not self.source.subsampled

    @cached_property
    def exact(self) -> bool:
        """Whether every back end must round the true value: so for all video codes made from integers."""
        small_integers = all(
            layout.word.kind == "unsigned" and max(layout.bits) <= 16 for layout in (self.source, self.target)
        )
        return small_integers and self.target.subsampled


@dataclass(frozen=True)
class Span:
    """The pixels of each row that are transferred.

    `lead` pixels come before them in the rows of a layout whose words straddle pixel pairs, where the
    rectangle may begin inside a group of words. They are neither read nor filtered, and are written as 0.
    """

    width: int
    lead: int = 0
