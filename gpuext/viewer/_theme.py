"""The panels' font, colours and spacing."""

from importlib.resources import files

from slimgui import imgui

BACKGROUND = (14 / 255, 15 / 255, 18 / 255)
ACCENT = (0.40, 0.72, 1.0, 1.0)

_FONT_SIZE = 18.0
_COLOURS = {
    (0.90, 0.91, 0.93, 1.0): "TEXT",
    (0.56, 0.59, 0.65, 1.0): "TEXT_DISABLED",
    (0.09, 0.10, 0.12, 1.0): "WINDOW_BG TITLE_BG TITLE_BG_COLLAPSED",
    (0.12, 0.13, 0.16, 1.0): "POPUP_BG TITLE_BG_ACTIVE TABLE_HEADER_BG",
    (0.17, 0.18, 0.22, 1.0): "FRAME_BG BUTTON CHECKBOX_SELECTED_BG",
    (0.21, 0.23, 0.27, 1.0): "BORDER SEPARATOR TABLE_BORDER_LIGHT TABLE_BORDER_STRONG",
    (0.23, 0.26, 0.32, 1.0): "FRAME_BG_HOVERED FRAME_BG_ACTIVE BUTTON_HOVERED HEADER_HOVERED",
    (0.15, 0.37, 0.60, 1.0): "BUTTON_ACTIVE HEADER HEADER_ACTIVE TEXT_SELECTED_BG",
    (0.24, 0.52, 0.80, 1.0): "SLIDER_GRAB",
    ACCENT: "CHECK_MARK SLIDER_GRAB_ACTIVE",
    (0.0, 0.0, 0.0, 0.0): "SCROLLBAR_BG",
}
_LENGTHS = {
    "window_rounding": 6,
    "popup_rounding": 4,
    "frame_rounding": 4,
    "grab_rounding": 3,
    "grab_min_size": 10,
    "scrollbar_size": 10,
    "indent_spacing": 18,
    "separator_text_border_size": 1,
}
_PAIRS = {
    "window_padding": (12, 10),
    "frame_padding": (8, 3),
    "item_spacing": (8, 5),
    "item_inner_spacing": (6, 4),
    "cell_padding": (4, 2),
    "separator_text_padding": (0, 4),
}


def load_font() -> None:
    font = files("font_source_sans_pro") / "files" / "SourceSansPro-Regular.ttf"
    settings = imgui.FontConfig()
    settings.glyph_offset = (0, -1)  # the font sits low in its line
    imgui.get_io().fonts.add_font_from_memory_ttf(font.read_bytes(), _FONT_SIZE, settings)


def apply_theme(scale: float) -> None:
    style = imgui.get_style()
    style.font_scale_main = scale
    for colour, names in _COLOURS.items():
        for name in names.split():
            style.colors[imgui.Col[name]] = colour
    for name, length in _LENGTHS.items():
        setattr(style, name, round(length * scale))
    for name, (across, down) in _PAIRS.items():
        setattr(style, name, (round(across * scale), round(down * scale)))
