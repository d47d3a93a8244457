"""The tags by which GeoTIFF places a picture on the map, and by which GDAL says what its values mean."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gpuext._descriptions.arrays.options import held_number
from gpuext._descriptions.errors import InputError

Tags = Mapping[int, Any]

_PIXEL_SCALE, _TIE_POINTS, _TRANSFORMATION, _KEYS, _RPC = 33550, 33922, 34264, 34735, 50844
_ORIENTATION, _GDAL_METADATA, _GDAL_NODATA = 274, 42112, 42113
# With their types, as tifffile names them.
_PLACING = {_PIXEL_SCALE: "d", _TIE_POINTS: "d", _TRANSFORMATION: "d", _KEYS: "H", 34736: "d", 34737: "s", _RPC: "d"}
_TYPES = _PLACING | {_ORIENTATION: "H", _GDAL_METADATA: "s"}
_RASTER_TYPE_KEY, _PIXEL_IS_POINT = 1025, 2
_RPC_OFFSETS, _RPC_SCALES = [3, 2], [8, 7]  # of the column and the row


def nodata_in(tags: Any, dtype: np.dtype[Any]) -> float | None:
    """Raises ValueError if no sample of this type can have the tag's value."""
    if not (written := tags.valueof(_GDAL_NODATA, "").strip()):
        return None
    text = re.sub(r"1\.#([QS]NAN|IND)0*", "nan", re.sub(r"1\.#INF0*", "inf", written))  # as Windows printed them
    try:
        value = int(text) if re.fullmatch(r"-?\d+", text) else float(text.replace(",", "."))
        held_number("nodata", value, dtype)
    except (ValueError, InputError):
        raise ValueError(f"its nodata tag is {written[:40]!r}, which is no {dtype.name} and is left behind") from None
    return value


def sidecars_of(path: Path) -> list[str]:
    """The files beside a picture that GDAL would take its place, its mask or its nodata from."""
    suffix = path.suffix
    worlds = (f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w", ".wld") if suffix else ()
    names = (*(path.stem + world for world in worlds), f"{path.name}.msk", f"{path.name}.aux.xml")
    return [name for name in names if os.path.isfile(path.parent / name)]  # noqa: PTH113 (Path's raises for a long name)


def tags_in(tags: Any) -> Tags:
    """Those that outlast resampling, which statistics do not."""
    found = {code: tags[code].value for code in _TYPES if code in tags}
    if not found.keys() & {_PIXEL_SCALE, _TIE_POINTS, _TRANSFORMATION}:
        found.pop(_ORIENTATION, None)  # it has been applied
    if _GDAL_METADATA in found:
        found[_GDAL_METADATA] = re.sub(r'\s*<Item name="STATISTICS_[^>]*>[^<]*</Item>', "", found[_GDAL_METADATA])
    return found


def is_placed(tags: Tags) -> bool:
    return bool(tags.keys() & _PLACING.keys())


def has_scale_or_offset(tags: Tags) -> bool:
    return bool(re.search(r'role="(scale">(?!1<)|offset">(?!0<))', tags.get(_GDAL_METADATA, "")))


def unplaced(tags: Tags) -> Tags:
    return {code: value for code, value in tags.items() if code not in _PLACING}


def _counts_from_centres(keys: Sequence[int]) -> bool:
    return any(keys[at] == _RASTER_TYPE_KEY and keys[at + 3] == _PIXEL_IS_POINT for at in range(4, len(keys) - 3, 4))


def resized(tags: Tags, steps: tuple[float, float]) -> Tags:
    """For the same ground in pixels that are `steps` times as wide and as high."""
    moved, step = dict(tags), np.array(steps)
    # A new column or row c is the old step * c + shift.
    shift = (step - 1) / 2 if _counts_from_centres(tags.get(_KEYS, ())) else np.zeros(2)
    if _TIE_POINTS in tags:
        points = np.reshape(tags[_TIE_POINTS], (-1, 6)).astype(float)
        if _PIXEL_SCALE in tags:  # readers expect the one tie point to stay at its pixel
            scale = np.array(tags[_PIXEL_SCALE], float)
            points[:, 3:5] += (points[:, :2] * (step - 1) + shift) * scale[:2] * (1, -1)
            moved[_PIXEL_SCALE] = (*scale[:2] * step, *scale[2:])
        else:
            points[:, :2] = (points[:, :2] - shift) / step
        moved[_TIE_POINTS] = tuple(points.flat)
    if _TRANSFORMATION in tags:
        to_old = np.diag([*step, 1, 1])
        to_old[:2, 3] = shift
        moved[_TRANSFORMATION] = tuple((np.reshape(tags[_TRANSFORMATION], (4, 4)) @ to_old).flat)
    if _RPC in tags:  # which always counts from centres
        model = np.array(tags[_RPC], float)
        model[_RPC_OFFSETS], model[_RPC_SCALES] = (model[_RPC_OFFSETS] + 0.5) / step - 0.5, model[_RPC_SCALES] / step
        moved[_RPC] = tuple(model)
    return moved


def extra_tags(tags: Tags, nodata: float | None) -> list[tuple[int, str, int, Any, bool]]:
    """As tifffile writes them."""
    rows = [
        (code, "s", 0, value.encode(), True)
        if isinstance(value, str)
        else (code, _TYPES[code], np.size(value), value, True)
        for code, value in tags.items()
    ]
    text = f"{nodata:d}" if isinstance(nodata, int) else f"{nodata or 0:.17g}"
    return rows if nodata is None else [*rows, (_GDAL_NODATA, "s", 0, text, True)]
