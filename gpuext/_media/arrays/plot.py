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
    """`values` has a number for each pixel, NaN being missing: `[x]`, `[y, x]`, or `[y, x, RGB(A)]` from 0 to 1.

    Complex numbers are drawn with their phase as hue and their amplitude as brightness.
    """

    title: str
    values: Array


class _Bar(NamedTuple):
    title: str
    picture: Image.Image
    limits: Limits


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


def _graph(heights: Array, limits: Limits, colours: Array) -> Image.Image:
    """Dots, since a line would be drawn across every wrap."""
    image = Image.new("RGB", (len(heights), LINE_HEIGHT), (245, 245, 245))
    draw, colours = ImageDraw.Draw(image), np.rint(255 * colours).astype(int)
    for x in np.flatnonzero(np.isfinite(heights)).tolist():
        y = (LINE_HEIGHT - 1) * (limits[1] - heights[x]) / (limits[1] - limits[0])
        draw.ellipse((x - 1.5, y - 1.5, x + 1.5, y + 1.5), tuple(colours[x, :3].tolist()))
    return image


def _picture(values: Array, limits: Limits, cyclic: bool, loudest: float) -> Image.Image:
    if values.ndim == 3:
        return _over_chequers(values)
    heights = np.angle(values) if values.dtype.kind == "c" else values
    colours = _coloured(heights, limits, cyclic)
    if values.dtype.kind == "c":
        colours[..., :3] *= np.nan_to_num(np.minimum(np.abs(values) / loudest, 1))[..., None]
    return _graph(heights, limits, colours) if values.ndim == 1 else _over_chequers(colours)


def _loudest(panels: Sequence[Panel]) -> float:
    """The amplitude that is drawn at full brightness. Radar's brightest few are far above the rest."""
    amplitudes = np.concatenate([np.abs(panel.values[np.isfinite(panel.values)]) for panel in panels])
    return float(np.percentile(amplitudes[amplitudes > 0], 95)) if amplitudes.any() else 1.0


def _labels(limits: Limits) -> list[str]:
    """From the top down, with enough digits to differ."""
    low, high = limits
    digits = min(4 + max(math.floor(math.log10(max(abs(low), abs(high)) / (high - low))), 0), 7)
    return [f"{value:.{digits}g}" for value in np.linspace(high, low, 5)]


def _bars(panels: Sequence[Panel], limits: Limits, cyclic: bool, loudest: float, height: int) -> list[_Bar]:
    if panels[0].values.ndim == 3:
        return []
    ramp = np.linspace(1, 0, height)[:, None].repeat(_BAR_WIDTH, axis=1)
    colours = _over_chequers(_coloured(ramp, (0, 1), cyclic))
    if panels[0].values.dtype.kind != "c":
        return [_Bar("", colours, limits)]
    return [_Bar("phase", colours, limits), _Bar("amplitude", _over_chequers(np.dstack([ramp] * 3)), (0, loudest))]


def write_plot(path: Path, panels: Sequence[Panel], period: Limits | None) -> None:
    """Complex panels take the period -pi to pi."""
    limits, cyclic, font = period or _limits(panels), period is not None, ImageFont.load_default(15)
    loudest = _loudest(panels) if panels[0].values.dtype.kind == "c" else 1.0
    pictures = [_picture(panel.values, limits, cyclic, loudest) for panel in panels]
    widths = [
        max(picture.width, math.ceil(font.getlength(panel.title)))
        for panel, picture in zip(panels, pictures, strict=True)
    ]
    height = max(_LEAST_BAR_HEIGHT * (panels[0].values.ndim < 3), *(picture.height for picture in pictures))
    bars = _bars(panels, limits, cyclic, loudest, height)
    width = sum(widths) + _MARGIN * (len(panels) + 1) + (_BAR_WIDTH + _LABEL_WIDTH) * len(bars)

    page = Image.new("RGB", (width, height + _TITLE_HEIGHT + 2 * _MARGIN), _PAPER)
    draw, x, top = ImageDraw.Draw(page), _MARGIN, _MARGIN + _TITLE_HEIGHT
    for panel, picture, room in zip(panels, pictures, widths, strict=True):
        draw.text((x, _MARGIN), panel.title, _INK, font)
        page.paste(picture, (x, top))
        x += room + _MARGIN
    for bar in bars:
        draw.text((x, _MARGIN), bar.title, _INK, font)
        page.paste(bar.picture, (x, top))
        for n, label in enumerate(_labels(bar.limits)):
            draw.text((x + _BAR_WIDTH + 6, top + (height - 1) * n / 4), label, _INK, font, anchor="lm")
        x += _BAR_WIDTH + _LABEL_WIDTH
    page.save(path, "PNG")
