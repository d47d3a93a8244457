"""Draws arrays side by side on one colour scale."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import colorcet
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Array = NDArray[Any]
Limits = tuple[float, float]

PANEL_SIDE = 560
LINE_HEIGHT = 320

_MARGIN, _TITLE_HEIGHT, _BAR_WIDTH, _LABEL_WIDTH, _LEAST_BAR_HEIGHT = 20, 30, 18, 84, 160
_PAPER, _INK = (255, 255, 255), (30, 30, 30)
_CYCLIC_MAP, _LINEAR_MAP = "CET_C6", "CET_L20"  # Peter Kovesi's perceptually uniform maps


class Panel(NamedTuple):
    """`values` has a number for each pixel, NaN being missing: `[x]`, `[y, x]`, or `[y, x, RGB(A)]` from 0 to 1."""

    title: str
    values: Array


def _limits(panels: Sequence[Panel]) -> Limits:
    """For pictures, all but the outermost hundredths, so that a few outliers do not flatten the rest."""
    values = np.concatenate([panel.values[np.isfinite(panel.values)] for panel in panels])
    if not values.size:
        return 0.0, 1.0
    for share in (1 if panels[0].values.ndim > 1 else 0, 0):
        low, high = np.percentile(values, (share, 100 - share)).tolist()
        if low < high:
            return low, high
    return low - max(abs(low), 1) / 2, high + max(abs(high), 1) / 2


def _coloured(values: Array, limits: Limits, cyclic: bool) -> Array:
    """RGBA from 0 to 1."""
    names = getattr(colorcet, _CYCLIC_MAP if cyclic else _LINEAR_MAP)
    table = np.array([(*bytes.fromhex(name[1:]), 255) for name in names]) / 255
    places = np.nan_to_num((values - limits[0]) / (limits[1] - limits[0]))
    entries = np.clip(places * len(table), 0, len(table) - 1).astype(int)
    return np.asarray(table[entries] * np.isfinite(values)[..., None])


def _over_chequers(colours: Array) -> Image.Image:
    y, x = np.indices(colours.shape[:2]) // 6
    chequers = np.where((x + y) % 2, 0.84, 0.92)[..., None]
    opacity = np.isfinite(colours).all(-1, keepdims=True) * (
        np.nan_to_num(colours[..., 3:]) if colours.shape[2] > 3 else 1
    )
    blended = chequers + opacity * (np.nan_to_num(colours[..., :3]) - chequers)
    return Image.fromarray(np.rint(255 * blended).astype(np.uint8))


def _graph(values: Array, limits: Limits, cyclic: bool) -> Image.Image:
    """Dots, since a line would be drawn across every wrap."""
    image = Image.new("RGB", (len(values), LINE_HEIGHT), (245, 245, 245))
    draw, colours = ImageDraw.Draw(image), np.rint(255 * _coloured(values, limits, cyclic)).astype(int)
    for x in np.flatnonzero(np.isfinite(values)).tolist():
        y = (LINE_HEIGHT - 1) * (limits[1] - values[x]) / (limits[1] - limits[0])
        draw.ellipse((x - 1.5, y - 1.5, x + 1.5, y + 1.5), tuple(colours[x, :3].tolist()))
    return image


def _picture(values: Array, limits: Limits, cyclic: bool) -> Image.Image:
    if values.ndim == 1:
        return _graph(values, limits, cyclic)
    return _over_chequers(values if values.ndim == 3 else _coloured(values, limits, cyclic))


def _labels(limits: Limits) -> list[str]:
    """From the top down, with enough digits to differ."""
    low, high = limits
    digits = min(4 + max(math.floor(math.log10(max(abs(low), abs(high)) / (high - low))), 0), 7)
    return [f"{value:.{digits}g}" for value in np.linspace(high, low, 5)]


def write_plot(path: Path, panels: Sequence[Panel], period: Limits | None) -> None:
    limits, cyclic, has_bar = period or _limits(panels), period is not None, panels[0].values.ndim < 3
    font = ImageFont.load_default(15)
    pictures = [_picture(panel.values, limits, cyclic) for panel in panels]
    widths = [
        max(picture.width, math.ceil(font.getlength(panel.title)))
        for panel, picture in zip(panels, pictures, strict=True)
    ]
    height = max(_LEAST_BAR_HEIGHT * has_bar, *(picture.height for picture in pictures))
    width = sum(widths) + _MARGIN * (len(panels) + 1) + (_BAR_WIDTH + _LABEL_WIDTH) * has_bar

    page = Image.new("RGB", (width, height + _TITLE_HEIGHT + 2 * _MARGIN), _PAPER)
    draw, x, top = ImageDraw.Draw(page), _MARGIN, _MARGIN + _TITLE_HEIGHT
    for panel, picture, room in zip(panels, pictures, widths, strict=True):
        draw.text((x, _MARGIN), panel.title, _INK, font)
        page.paste(picture, (x, top))
        x += room + _MARGIN
    if has_bar:
        ramp = np.linspace(limits[1], limits[0], height)[:, None].repeat(_BAR_WIDTH, axis=1)
        page.paste(_picture(ramp, limits, cyclic), (x, top))
        for n, label in enumerate(_labels(limits)):
            draw.text((x + _BAR_WIDTH + 6, top + (height - 1) * n / 4), label, _INK, font, anchor="lm")
    page.save(path, "PNG")
