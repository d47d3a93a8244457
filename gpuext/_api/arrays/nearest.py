"""What is left to do once a back end has copied the bits of the nearest samples: masks, and wrapping."""

from collections.abc import Sequence

import numpy as np

from gpuext._backends.cpu.arrays.values import rounded, wrapped
from gpuext._descriptions.arrays.job import Rule
from gpuext._descriptions.arrays.large import slab_indices
from gpuext._descriptions.arrays.meaning import Meaning
from gpuext._descriptions.arrays.resampling import Array, Channels

MISSING_FLAG, OUTSIDE_FLAG = 1, 2


def needs_flags(meant: Meaning, rules: Sequence[Rule]) -> bool:
    """Whether some fill would be wrapped, if it were taken for a sample."""
    return any(
        period and (rule.fill < period.low or rule.fill >= period.high) and rule.fill not in meant.nodata
        for period, rule in zip(meant.periods, rules, strict=True)
    )


def _is_gap(values: Array, meant: Meaning) -> Array:
    gaps: Array = ~np.isfinite(values)
    for value in meant.nodata:
        gaps |= values == meant.dtype.type(value)
    return gaps


def _wrap(values: Array, flags: Array | None, meant: Meaning, channel: int) -> None:
    period = meant.periods[channel]
    if period is None or period.low <= float(values.min()) <= float(values.max()) < period.high:
        return
    beyond = ((values < period.low) | (values >= period.high)) & ~_is_gap(values, meant)
    if flags is not None:
        beyond &= flags == 0
    moving = values[beyond]
    if moving.dtype.kind != "f" and moving.itemsize == 8 and period.span % 1 == 0 and period.span < 2**63:
        moving %= moving.dtype.type(period.span)  # while they have all their digits
    kind = Channels(range(1), meant.dtype, period, False, True, False, meant.limits, meant.detours[channel])
    values[beyond] = rounded(wrapped(moving.astype(np.float64), period), kind)


def settle(values: Array, mask: Array | None, flags: Array | None, meant: Meaning, rules: Sequence[Rule]) -> None:
    """The arrays are `[..., channel]`. There are flags if there is a mask."""
    if flags is None and not any(meant.periods):
        return
    for channel, rule in enumerate(rules):
        for slab in slab_indices(values[..., channel]):
            index: tuple[slice | int, ...] = (*slab, channel)
            part, flagged = values[index], None if flags is None else flags[index]
            _wrap(part, flagged, meant, channel)
            if flagged is None:
                continue
            gaps = _is_gap(part, meant)
            if mask is None:
                part[(flagged == MISSING_FLAG) & ~gaps] = rule.missing
            else:
                mask[index] = np.where(flagged == OUTSIDE_FLAG, rule.fill_masked, gaps | (flagged == MISSING_FLAG))
