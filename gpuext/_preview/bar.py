"""The bar under the picture: the transport, and a status that describes the picture or the pixel under the cursor."""

from typing import NamedTuple

from slimgui import imgui

from gpuext._media.video.source import Frame
from gpuext._preview.playback import Playback
from gpuext._preview.state import COLOUR, State
from gpuext._preview.stored import Reading
from gpuext._preview.widgets import caption, docked
from gpuext.viewer import Rect

_HEIGHT, _LINE_HEIGHT = 64, 23
_WRAPPING_WIDTHS = (640, 360)
"""Under each of these, the status has one more line."""
_DOT = "  ·  "
_FLAGS = imgui.WindowFlags.NO_SCROLLBAR | imgui.WindowFlags.NO_SCROLL_WITH_MOUSE


class Inspected(NamedTuple):
    pixel: tuple[int, int]
    reading: Reading


class _Fact(NamedTuple):
    text: str
    rank: int = 0
    """Where they do not all fit, the highest ranks are left out first."""


def _status_lines(width: float) -> int:
    return 1 + sum(width < least for least in _WRAPPING_WIDTHS)


def bar_height(width: float) -> int:
    """For a window this wide. Both are at a scale of 1."""
    return _HEIGHT + _LINE_HEIGHT * (_status_lines(width) - 1)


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


def _counter(playback: Playback, frame: Frame, timed: bool) -> str:
    last = f" / {playback.frame_count - 1}" if playback.frame_count else ""
    seconds = frame.number / playback.rate if frame.time is None else float(frame.time)
    return f"{_clock_time(seconds)}{_DOT}" * timed + f"frame {frame.number}{last}"


def _draw_transport(state: State) -> None:
    playback, style = state.playback, imgui.get_style()
    if _icon_button("back", "|<"):
        state.step(-1)
    if _icon_button("play", ">" if playback.paused else "||"):
        playback.paused = not playback.paused
    if _icon_button("on", ">|"):
        state.step(1)

    last = (playback.frame_count or 1) - 1
    longest, spacing = Frame(max(last, playback.number), None), style.item_spacing[0]
    end = imgui.get_window_width() - style.window_padding[0]
    buttons = _width("LoopScopesSettings") + 3 * (2 * style.frame_padding[0] + spacing)
    # In a narrow window the buttons go, since keys do their work; and then the time.
    timed_width = _width(_counter(playback, longest, timed=True))
    has_buttons = end - buttons - timed_width >= imgui.get_cursor_pos_x()
    end -= buttons * has_buttons
    timed = end - timed_width >= imgui.get_cursor_pos_x()
    room = end - _width(_counter(playback, longest, timed)) - spacing - imgui.get_cursor_pos_x()
    if playback.seekable and last and room > imgui.get_frame_height():
        imgui.set_next_item_width(room)
        moved, number = imgui.slider_int("##seek", playback.number, 0, last, "", imgui.SliderFlags.NO_INPUT)
        if moved:
            state.seek(number)
        imgui.same_line()
    imgui.text(_counter(playback, playback.shown.frame if playback.shown else Frame(playback.number, None), timed))

    if has_buttons:
        imgui.same_line(max(end - spacing, imgui.get_item_rect_max()[0]))
        imgui.dummy((0, 0))
        if playback.seekable and _toggle_button("Loop", playback.loops) != playback.loops:
            playback.loops = not playback.loops
        state.shows_scopes = _toggle_button("Scopes", state.shows_scopes)
        state.shows_settings = _toggle_button("Settings", state.shows_settings)


def _width(text: str) -> float:
    return imgui.calc_text_size(text)[0]


def _picture_facts(state: State) -> list[_Fact]:
    (width, height), light = state.view.size, state.light.transfer
    facts = [
        _Fact(f"{state.format.name} {width}x{height}", 2),
        _Fact(" ".join(map(state.decodings[0].word, state.choices)), 4),
        _Fact(f"{100 * state.view.zoom:.0f}%", 3),
    ]
    if state.showing != COLOUR:
        facts.append(_Fact(f"{state.showing} alone", 1))
    elif light != "sdr":
        facts.append(_Fact(f"{light.upper()} {'tone-mapped' if state.tone_maps else 'as stored'}", 1))
    if state.marks:
        facts.append(_Fact("marking range", 1))
    if state.field is not None:
        facts.append(_Fact(f"{('top', 'bottom')[state.field]} field", 1))
    return [fact for fact in facts if fact.text]


def _playback_facts(state: State) -> list[_Fact]:
    playback = state.playback
    if playback.ended:
        activity = "still" if playback.frame_count == 1 else "ended"
    elif playback.paused or playback.live:
        activity = "paused" if playback.paused else "live"
    else:
        activity = (
            f"about {playback.rate:.3g} fps" if state.description.variable_rate else f"{round(playback.rate, 3):g} fps"
        )
    return [
        *[_Fact(f"{playback.dropped} dropped", 1)] * bool(playback.dropped),
        _Fact(activity),
        _Fact("? for keys", 6),
    ]


def _pixel_facts(inspected: Inspected) -> list[_Fact]:
    (x, y), (codes, rgb) = inspected
    stored = "  ".join(f"{name} {code}" for name, code in codes.items())
    same = [codes.get(name) for name in "RGB"] == rgb
    return [_Fact(f"x {x}  y {y}", -1), _Fact(stored, -2), *[_Fact("RGB {} {} {}".format(*rgb), -1)] * (not same)]


def _joined(facts: list[_Fact]) -> str:
    return _DOT.join(fact.text for fact in facts)


def _fitted(left: list[_Fact], right: list[_Fact], width: float, count: int) -> tuple[list[str], str]:
    """Up to `count` lines of the left facts, and the right ones for the end of the last."""
    while True:
        lines: list[list[_Fact]] = [[]]
        for fact in left:
            if lines[-1] and _width(_joined([*lines[-1], fact])) > width:
                lines.append([])
            lines[-1].append(fact)
        on_last = _width(_joined(lines[-1] + right)) if len(lines) == count else _width(_joined(right))
        if (len(lines) <= count and on_last <= width) or len(left + right) <= 1:
            return [*map(_joined, lines), *[""] * (count - len(lines))], _joined(right)
        least = max(left + right, key=lambda fact: fact.rank)
        left, right = ([fact for fact in facts if fact is not least] for facts in (left, right))


def _draw_swatch(rgb: list[int]) -> None:
    side, colour = imgui.get_text_line_height(), (rgb[0] / 255, rgb[1] / 255, rgb[2] / 255, 1.0)
    imgui.color_button("##colour", colour, imgui.ColorEditFlags.NO_TOOLTIP, (side, side))
    imgui.same_line()


def draw_bar(state: State, rect: Rect, scale: float, message: str, inspected: Inspected | None) -> None:
    with docked("Bar", rect, _FLAGS):
        _draw_transport(state)
        end = rect.width - imgui.get_style().window_padding[0]
        left, right = _picture_facts(state), _playback_facts(state)
        if message and _width(message) <= end - imgui.get_cursor_pos_x():
            left = [_Fact(message, -1)]
        elif message:
            caption_message(message, rect.width, scale)
            message = ""
        elif inspected:
            left, right = _pixel_facts(inspected), left + right
            _draw_swatch(inspected.reading.rgb)
        lines, tail = _fitted(left, right, end - imgui.get_cursor_pos_x(), _status_lines(rect.width / scale))
        for line in lines:
            imgui.text_colored(imgui.get_style().colors[imgui.Col.CHECK_MARK if message else imgui.Col.TEXT], line)
        imgui.same_line(end - _width(tail))
        imgui.text_disabled(tail)


def caption_message(message: str, width: int, scale: float) -> None:
    """Over the picture, where the bar is hidden or too narrow for it."""
    caption(message, 8 * scale, 8 * scale, widest=max(width - 28 * scale, 1))
