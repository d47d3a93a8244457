"""What light a source's signal stands for: the host's side of shaders/preview/light.glsl."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuext._media.video.source import Description
from gpuext._preview.passes import Macros

TRANSFERS = ("sdr", "pq", "hlg")

_USUAL_PEAK, _PQ_PEAK = 1000.0, 10000.0  # cd/m2
# x and y of red, green and blue (ITU-T H.273, table 2).
_P3 = ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))
_PRIMARIES = {
    "bt709": ((0.640, 0.330), (0.300, 0.600), (0.150, 0.060)),
    "bt2020": ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),
    "p3": _P3,
    "dci-p3": _P3,  # its white is shown as the display's
}
_D65 = (0.3127, 0.3290)
_TAGGED_BT709 = 1


def _to_xyz(primaries: str) -> NDArray[np.float64]:
    colours = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*_PRIMARIES[primaries], _D65)]).T
    return np.asarray(colours[:, :3] * np.linalg.solve(colours[:, :3], colours[:, 3]))


@functools.cache
def _to_bt709(primaries: str) -> str:
    return f"mat3{tuple(np.linalg.solve(_to_xyz('bt709'), _to_xyz(primaries)).T.round(7).ravel().tolist())}"


class Light(NamedTuple):
    transfer: str = "sdr"
    """One of TRANSFERS. SDR is shown as it is."""
    primaries: str = "bt709"
    peak_nits: float = _USUAL_PEAK

    @classmethod
    def described(cls, description: Description) -> "Light":
        """HDR is in BT.2020's primaries, unless it is tagged otherwise."""
        tagged = description.primaries != "bt709" or (description.light or (0,))[0] == _TAGGED_BT709
        peak = min(float(description.peak_nits or _USUAL_PEAK), _PQ_PEAK)
        return cls(description.transfer, description.primaries if tagged else "bt2020", peak)

    @property
    def macros(self) -> Macros:
        return {
            "TRANSFER": self.transfer.upper(),
            "PEAK_NITS": self.peak_nits if self.transfer == "pq" else _USUAL_PEAK,
            "TO_BT709": _to_bt709(self.primaries),
        }
