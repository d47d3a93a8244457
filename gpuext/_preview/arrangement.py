"""How the window is shared between the picture and the panels, and how large it should be for them."""

import math
from typing import NamedTuple

from gpuext._media.video.source import Description
from gpuext._preview.bar import bar_height
from gpuext._preview.settings_panel import PANEL_HEIGHT, PANEL_WIDTH, RAW_PANEL_HEIGHT
from gpuext._preview.view import Turn
from gpuext.viewer import Rect, Window

_SCOPES_HEIGHT = 220
_SMALLEST_AREA, _LARGEST_AREA = (640, 360), (1280, 800)


class Panels(NamedTuple):
    """Which are shown."""

    bar: bool
    scopes: bool
    settings: bool

    @classmethod
    def named(cls, name: str) -> "Panels":
        """By a choice of --panels."""
        return cls(name != "none", name == "all", name == "all")


class Arrangement(NamedTuple):
    picture: Rect
    """At the window's top left, so that its pixels are the window's."""
    scopes: Rect
    settings: Rect
    bar: Rect


def _picture_area(description: Description) -> tuple[int, int]:
    turn = Turn.of(description.orientation)
    width, height = turn.swap(*description.size)
    shape = (width * turn.aspect(float(description.aspect)), height)
    zoom = min(1, _LARGEST_AREA[0] / shape[0], _LARGEST_AREA[1] / shape[1])
    width, height = (max(math.ceil(shape[axis] * zoom - 1e-6), _SMALLEST_AREA[axis]) for axis in (0, 1))
    return width, height


def window_size(description: Description | None, panels: Panels) -> tuple[int, int]:
    """Room for the picture at its own size, within reason, and for the panels around it."""
    width, height = _picture_area(description) if description else _SMALLEST_AREA
    height += _SCOPES_HEIGHT * panels.scopes
    if panels.settings:
        raw = description is not None and description.kind == "raw"
        width, height = width + PANEL_WIDTH, max(height, RAW_PANEL_HEIGHT if raw else PANEL_HEIGHT)
    return width, height + bar_height(width) * panels.bar


def arrange(window: Window, panels: Panels) -> Arrangement:
    """A panel that is hidden has no height or no width. Each leaves some of what there was."""

    def room(shown: bool, wanted: int, most: int) -> int:
        return min(round(wanted * window.scale), most) if shown else 0

    width, height = window.size
    above = height - room(panels.bar, bar_height(width / window.scale), height * 3 // 4)
    across = width - room(panels.settings, PANEL_WIDTH, width // 2)
    down = above - room(panels.scopes, _SCOPES_HEIGHT, above // 2)
    return Arrangement(
        picture=Rect(0, 0, across, down),
        scopes=Rect(0, down, across, above - down),
        settings=Rect(across, 0, width - across, above),
        bar=Rect(0, above, width, height - above),
    )
