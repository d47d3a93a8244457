"""What the bar and the settings panel share."""

from collections.abc import Iterator
from contextlib import contextmanager

from slimgui import imgui

from gpuext.viewer import Rect

# A software driver takes as long over a panel's background as over as much picture, and the window is already dark.
_DOCKED = (
    imgui.WindowFlags.NO_BACKGROUND
    | imgui.WindowFlags.NO_TITLE_BAR
    | imgui.WindowFlags.NO_RESIZE
    | imgui.WindowFlags.NO_MOVE
)


@contextmanager
def docked(name: str, rect: Rect, flags: imgui.WindowFlags = imgui.WindowFlags.NONE) -> Iterator[None]:
    imgui.set_next_window_pos(rect[:2])
    imgui.set_next_window_size(rect[2:])
    imgui.push_style_var(imgui.StyleVar.WINDOW_ROUNDING, 0.0)
    imgui.push_style_var(imgui.StyleVar.WINDOW_BORDER_SIZE, 0.0)
    imgui.begin(name, flags=_DOCKED | flags)
    imgui.pop_style_var(2)
    yield
    imgui.end()


def caption(text: str, x: float, y: float, align: float = 0.0, widest: float = -1.0) -> None:
    """Over the picture. `align` is 0 to begin at x, and 1 to end there. It wraps at `widest`."""
    margin, layer = round(imgui.get_font_size() / 3), imgui.get_background_draw_list()
    width, height = imgui.calc_text_size(text, wrap_width=widest)
    left = round(x - align * (width + 2 * margin))
    backing = imgui.get_color_u32(imgui.Col.WINDOW_BG, 0.85)
    layer.add_rect_filled((left, y), (left + width + 2 * margin, y + height + margin), backing, margin)
    corner, ink = (left + margin, y + margin // 2), imgui.get_color_u32(imgui.Col.TEXT)
    layer.add_text(imgui.get_font(), imgui.get_font_size(), corner, ink, text, max(widest, 0))
