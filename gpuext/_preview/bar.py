"""The bar under the picture: the transport, and a line that describes the picture or the pixel under the cursor."""

from typing import NamedTuple

from slimgui import imgui

from gpuext._preview.decoding import CHOICES, Reading
from gpuext._preview.picture import COMPONENTS
from gpuext._preview.playback import Playback
from gpuext._preview.state import COLOUR, State
from gpuext._preview.widgets import docked
from gpuext.viewer import Rect

BAR_HEIGHT = 64
_DOT = "  ·  "
# A software driver takes as long over a panel's background as over as much picture, and the window is already dark.
_FLAGS = imgui.WindowFlags.NO_BACKGROUND | imgui.WindowFlags.NO_SCROLLBAR | imgui.WindowFlags.NO_SCROLL_WITH_MOUSE


class Inspected(NamedTuple):
    pixel: tuple[int, int]
    reading: Reading


def _icon_button(name: str, shapes: str) -> bool:
    """Each character of `shapes` is a triangle, < or >, or a bar."""
    side = imgui.get_frame_height()
    pressed = imgui.button(f"##{name}", (1.3 * side, side))
    (left, top), half = imgui.get_item_rect_min(), round(side / 4)
    widths = [round(half * (0.6 if shape == "|" else 1.6)) for shape in shapes]
    gap = round(half / 2) if shapes == "||" else 0
    x, y = round(left + (1.3 * side - sum(widths) - gap) / 2), top + side // 2
    layer, colour = imgui.get_window_draw_list(), imgui.get_color_u32(imgui.Col.TEXT)
    for shape, width in zip(shapes, widths, strict=True):
        if shape == "|":
            layer.add_rect_filled((x, y - half), (x + width, y + half), colour)
        elif shape == ">":
            layer.add_triangle_filled((x, y - half), (x + width, y), (x, y + half), colour)
        else:
            layer.add_triangle_filled((x + width, y + half), (x, y), (x + width, y - half), colour)
        x += width + gap
    imgui.same_line()
    return pressed


def _toggle_button(label: str, on: bool) -> bool:
    imgui.same_line()
    imgui.push_style_color(imgui.Col.BUTTON, imgui.get_color_u32(imgui.Col.BUTTON_ACTIVE if on else imgui.Col.BUTTON))
    pressed = imgui.button(label)
    imgui.pop_style_color()
    return on != pressed


def _clock_time(seconds: float) -> str:
    minutes, hundredths = divmod(round(100 * seconds), 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"


def _counter(playback: Playback, number: int) -> str:
    last = f" / {playback.frame_count - 1}" if playback.frame_count else ""
    return f"{_clock_time(number / playback.rate)}{_DOT}frame {number}{last}"


def _draw_transport(state: State) -> None:
    playback, style = state.playback, imgui.get_style()
    if _icon_button("back", "|<"):
        state.step(-1)
    if _icon_button("play", ">" if playback.paused else "||"):
        playback.paused = not playback.paused
    if _icon_button("on", ">|"):
        state.step(1)

    last = (playback.frame_count or 1) - 1
    counter_width = imgui.calc_text_size(_counter(playback, max(last, playback.number)))[0]
    buttons = sum(imgui.calc_text_size(label)[0] for label in ("Loop", "Scopes", "Settings"))
    buttons += 3 * (2 * style.frame_padding[0] + style.item_spacing[0])
    end = imgui.get_window_width() - style.window_padding[0] - buttons
    room = end - counter_width - style.item_spacing[0] - imgui.get_cursor_pos_x()
    if playback.seekable and last and room > imgui.get_frame_height():
        imgui.set_next_item_width(room)
        moved, number = imgui.slider_int("##seek", playback.number, 0, last, "", imgui.SliderFlags.NO_INPUT)
        if moved:
            state.seek(number)
        imgui.same_line()
    imgui.text(_counter(playback, playback.shown.frame.number if playback.shown else playback.number))

    imgui.same_line(max(end, imgui.get_item_rect_max()[0]))
    imgui.dummy((0, 0))
    if playback.seekable and _toggle_button("Loop", playback.loops) != playback.loops:
        playback.loops = not playback.loops
    state.shows_scopes = _toggle_button("Scopes", state.shows_scopes)
    state.shows_settings = _toggle_button("Settings", state.shows_settings)


def _picture_facts(state: State) -> str:
    description, decoding = state.description, state.decodings[0]
    facts = [
        f"{description.format.name} {description.size[0]}x{description.size[1]}",
        " ".join(map(decoding.word, CHOICES)),
        f"{100 * state.view.zoom:.0f}%",
    ]
    if state.showing != COLOUR:
        facts.append(f"{state.showing} alone")
    if state.marks:
        facts.append("marking range")
    if state.field is not None:
        facts.append(f"{('top', 'bottom')[state.field]} field")
    return _DOT.join(facts)


def _playback_facts(playback: Playback) -> str:
    if playback.ended:
        activity = "still" if playback.frame_count == 1 else "ended"
    else:
        activity = "paused" if playback.paused else "live" if playback.live else f"{round(playback.rate, 3):g} fps"
    return _DOT.join([*[f"{playback.dropped} dropped"] * bool(playback.dropped), activity, "? for keys"])


def _draw_inspector(inspected: Inspected) -> None:
    (x, y), (codes, rgb) = inspected
    side = imgui.get_text_line_height()
    swatch = (rgb[0] / 255, rgb[1] / 255, rgb[2] / 255, 1.0)
    imgui.color_button("##colour", swatch, imgui.ColorEditFlags.NO_TOOLTIP, (side, side))
    imgui.same_line()
    stored = "  ".join(f"{name} {code}" for name, code in zip(COMPONENTS, codes, strict=False))
    imgui.text(_DOT.join([f"x {x}  y {y}", stored, "RGB {} {} {}".format(*rgb)]))


def draw_bar(state: State, rect: Rect, message: str, inspected: Inspected | None) -> None:
    with docked("Bar", rect, _FLAGS):
        _draw_transport(state)
        if message:
            imgui.text_colored(imgui.get_style().colors[imgui.Col.CHECK_MARK], message)
            texts = []
        elif inspected:
            _draw_inspector(inspected)
            texts = [f"{_picture_facts(state)}{_DOT}{_playback_facts(state.playback)}"]
        else:
            imgui.text(_picture_facts(state))
            texts = []
        # At the right, as much as there is room for.
        for text in [*texts, _playback_facts(state.playback)]:
            start = rect.width - imgui.get_style().window_padding[0] - imgui.calc_text_size(text)[0]
            if start > imgui.get_item_rect_max()[0] + imgui.get_font_size():
                imgui.same_line(start)
                imgui.text_disabled(text)
                break
