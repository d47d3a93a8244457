"""The panel beside the picture: the source's facts, and every setting that the keys change."""

from collections.abc import Sequence

from slimgui import imgui

from gpuext._descriptions.video.formats import VIDEO_FORMATS
from gpuext._media.orientation import WORDS
from gpuext._preview.light import TRANSFERS
from gpuext._preview.state import State
from gpuext._preview.widgets import docked
from gpuext.viewer import Rect
from gpuext.viewer._text import legible

PANEL_WIDTH, PANEL_HEIGHT, RAW_PANEL_HEIGHT = 310, 580, 660
"""With room for every setting at once."""
_FORMAT_COLUMNS = 6
_FIELD_ORDERS = ("top first", "bottom first")
_MARKS = "Red: luma above white. Blue: luma below black. Magenta: chroma outside its range."


def _label(text: str, columns: int = 1) -> float:
    """Starts a row, and returns the width of each of its widgets."""
    imgui.align_text_to_frame_padding()
    imgui.text(text)
    imgui.same_line(4.8 * imgui.get_font_size())
    return (imgui.get_content_region_avail()[0] - (columns - 1) * imgui.get_style().item_spacing[0]) / columns


def _choose(name: str, width: float, choices: Sequence[str], current: str) -> str | None:
    chosen = None
    imgui.set_next_item_width(width)
    if imgui.begin_combo(f"##{name}", current, imgui.ComboFlags.HEIGHT_LARGE):
        for choice in choices:
            if imgui.selectable(choice, choice == current)[0]:
                chosen = choice
        imgui.end_combo()
    return chosen


def _choose_format(width: float, current: str) -> str | None:
    """A list for each sampling, since there are too many for one."""
    chosen = None
    imgui.set_next_item_width(width)
    if imgui.begin_combo("##format", current, imgui.ComboFlags.HEIGHT_LARGEST):
        samplings = list(dict.fromkeys(format.sampling for format in VIDEO_FORMATS.values()))
        for sampling in samplings:
            imgui.separator_text(sampling)
            names = [name for name, format in VIDEO_FORMATS.items() if format.sampling == sampling]
            for index, name in enumerate(names):
                if index % _FORMAT_COLUMNS:
                    imgui.same_line()
                if imgui.selectable(name, name == current, size=(5 * imgui.get_font_size(), 0))[0]:
                    chosen = name
        imgui.end_combo()
    return chosen


def _note(text: str) -> None:
    imgui.push_style_color(imgui.Col.TEXT, imgui.get_color_u32(imgui.Col.TEXT_DISABLED))
    imgui.text_wrapped(legible(text))
    imgui.pop_style_color()


class SettingsPanel:
    def __init__(self, state: State) -> None:
        self._state = state
        self._typed: dict[str, int] = {}

    def draw(self, rect: Rect) -> None:
        edge = imgui.get_color_u32(imgui.Col.SEPARATOR)
        imgui.get_background_draw_list().add_rect_filled(rect[:2], (rect.x + 1, rect.y + rect.height), edge)
        with docked("Settings panel", rect):
            self._draw_source()
            self._draw_decoding()
            self._draw_view()

    def _draw_source(self) -> None:
        state, description = self._state, self._state.description
        imgui.separator_text("Source")
        imgui.text_wrapped(state.title)
        aspect = f"{description.aspect.numerator}:{description.aspect.denominator}"
        samples = f"{state.format.depth}-bit {state.format.sampling}"
        _note(f"{description.kind}, {samples}, {description.field_order}, {aspect} pixels")
        if description.orientation != 1:
            _note(f"Shown {WORDS[description.orientation]}")
        facts = (*state.choices, *["rate"] * (description.frame_count != 1))
        if assumed := [fact for fact in facts if description.origins.get(fact) == "assumed"]:
            _note(f"Assumed: {', '.join(assumed)}")
        for note in description.notes:
            _note(note)
        if state.raw is not None and description.stride is not None:
            if format := _choose_format(_label("Format"), description.format.name):
                state.change_layout(format=format)
            self._draw_number("width", description.size[0], step=state.format.layout.subsampling[0])
            self._draw_number("height", description.size[1], step=1)
            self._draw_number("stride", description.stride[0], step=1)

    def _draw_number(self, name: str, value: int, step: int) -> None:
        """The buttons take effect at once, and typing when it is finished."""
        imgui.set_next_item_width(_label(name.capitalize()))
        changed, typed = imgui.input_int(f"##{name}", self._typed.get(name, value), step, 16 * step)
        if changed:
            self._typed[name] = typed
        if name in self._typed and not (imgui.is_item_active() and imgui.get_io().want_text_input):
            self._state.change_layout(**{name: self._typed.pop(name)})

    def _draw_decoding(self) -> None:
        state = self._state
        imgui.separator_text("Decoding")
        for setting, choices in state.choices.items():
            width = _label(setting.capitalize(), len(state.decodings))
            for side, decoding in enumerate(state.decodings):
                if side:
                    imgui.same_line()
                if choice := _choose(f"{setting} {side}", width, choices, decoding.word(setting)):
                    state.decodings[side] = decoding.changed(setting, choice)
        if transfer := _choose("transfer", _label("Transfer"), TRANSFERS, state.light.transfer):
            state.light = state.light._replace(transfer=transfer)
        if state.light.transfer != "sdr":
            state.tone_maps = imgui.checkbox("Tone-map for this display", state.tone_maps)[1]
        if state.choices and imgui.checkbox("Split, to compare two", len(state.decodings) == 2)[0]:
            state.toggle_split()

    def _draw_view(self) -> None:
        state, playback = self._state, self._state.playback
        imgui.separator_text("View")
        state.showing = _choose("showing", _label("Show"), state.views, state.showing) or state.showing
        if state.format.layout.is_ycbcr:
            state.marks = imgui.checkbox("Mark out-of-range codes", state.marks)[1]
        if state.marks:
            _note(_MARKS)
        if imgui.checkbox("Field by field", playback.by_fields)[0]:
            playback.by_fields = not playback.by_fields
        if playback.by_fields and (order := _choose("order", _label("Order"), _FIELD_ORDERS, self._order)):
            state.bottom_first = order == "bottom first"

    @property
    def _order(self) -> str:
        return _FIELD_ORDERS[self._state.bottom_first]
