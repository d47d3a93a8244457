"""Key bindings, and the sheet that lists them."""

from collections.abc import Callable, Mapping

import glfw
from slimgui import imgui

from gpuext._descriptions.errors import InputError
from gpuext.viewer._theme import ACCENT

NAMED_KEYS = {
    getattr(glfw, f"KEY_{name.upper()}"): name
    for name in (
        *("space", "enter", "escape", "tab", "backspace", "delete", "home", "end", "page_up", "page_down"),
        *("left", "right", "up", "down", *(f"f{number}" for number in range(1, 13))),
    )
} | {glfw.KEY_KP_ENTER: "enter"}


class Bindings:
    def __init__(self) -> None:
        self._actions: dict[str, tuple[Callable[[], object], bool]] = {}
        self.rows: list[tuple[str, str]] = []

    def add(self, actions: Mapping[str, Callable[[], object]], description: str, repeat: bool) -> None:
        for key in actions:
            if len(key) != 1 and key.removeprefix("shift+") not in NAMED_KEYS.values():
                names = ", ".join(dict.fromkeys(NAMED_KEYS.values()))
                raise InputError(f"key is {key!r}; give one character, or with or without 'shift+' one of {names}")
            if key in self._actions:
                raise InputError(f"the key {key!r} is already bound")
        self._actions |= {key: (action, repeat) for key, action in actions.items()}
        self.rows.append(("   ".join(map(_label, actions)), description))

    def press(self, key: str, repeated: bool) -> None:
        # Caps Lock and Shift do not get in the way, unless they have a meaning of their own.
        if bound := self._actions.get(key) or self._actions.get(key.lower().removeprefix("shift+")):
            action, repeats = bound
            if repeats or not repeated:
                action()


def _label(key: str) -> str:
    if len(key) == 1:
        return f"Shift+{key}" if key.isupper() else key.upper()
    return key.replace("_", " ").title().replace("Escape", "Esc")


def draw_sheet(rows: list[tuple[str, str]]) -> None:
    """In the middle of the window, in two columns if one would be too tall."""
    width, height = imgui.get_io().display_size
    line = imgui.get_font_size()
    columns = 1 if (len(rows) + 4) * imgui.get_text_line_height_with_spacing() < height else 2
    depth = -(-len(rows) // columns)
    imgui.set_next_window_pos((width / 2, height / 2), pivot=(0.5, 0.5))
    imgui.set_next_window_size_constraints((0, 0), (width, height))
    imgui.set_next_window_focus()
    imgui.push_style_var(imgui.StyleVar.WINDOW_PADDING, (1.5 * line, line))
    imgui.push_style_var(imgui.StyleVar.CELL_PADDING, (0.6 * line, 0.15 * line))
    flags = imgui.WindowFlags.NO_TITLE_BAR | imgui.WindowFlags.ALWAYS_AUTO_RESIZE | imgui.WindowFlags.NO_MOVE
    imgui.begin("Keys", flags=flags)
    imgui.separator_text("Keys")
    if imgui.begin_table("keys", 2 * columns):
        for row in range(depth):
            imgui.table_next_row()
            for keys, description in rows[row::depth]:
                imgui.table_next_column()
                imgui.text_colored(ACCENT, keys)
                imgui.table_next_column()
                imgui.text(description)
        imgui.end_table()
    imgui.end()
    imgui.pop_style_var(2)
