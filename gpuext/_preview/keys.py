"""The keys, in the order of the `?` sheet."""

from collections.abc import Callable
from functools import partial

from gpuext._descriptions.video.formats import VIDEO_FORMATS
from gpuext._preview.decoding import following
from gpuext._preview.state import State
from gpuext.viewer import Window

_SETTING_KEYS = {"u": "upsample", "c": "siting", "m": "matrix", "r": "range"}


def _both_ways(back: str, on: str, action: Callable[[int], None]) -> dict[str, Callable[[], object]]:
    return {back: partial(action, -1), on: partial(action, 1)}


def bind_keys(window: Window, state: State, save: Callable[[], None]) -> None:
    def toggle(name: str) -> Callable[[], None]:
        return lambda: setattr(state, name, not getattr(state, name))

    def toggle_playback(name: str) -> Callable[[], None]:
        # Looked up at each press, since a new layout brings a new playback.
        return lambda: setattr(state.playback, name, not getattr(state.playback, name))

    def toggle_panel(name: str) -> None:
        setattr(state, name, not (state.shows_panels and getattr(state, name)))
        state.shows_panels = True

    def cycle_format(step: int) -> None:
        state.change_layout(format=following(list(VIDEO_FORMATS), state.description.format.name, step))

    def change_width(step: int) -> None:
        state.change_layout(width=state.description.size[0] + state.format.layout.subsampling[0] * step)

    def change_stride(step: int) -> None:
        state.change_layout(stride=(state.description.stride or (0,))[0] + step)

    def zoom(steps: int) -> None:
        state.view.zoom_by(steps, window.pointer.position)

    bind, view = window.bind, state.view
    bind({"space": toggle_playback("paused")}, "Pause or play")
    bind(_both_ways("left", "right", state.step), "Step", repeat=True)
    bind(_both_ways("shift+left", "shift+right", state.skip), "Skip a second", repeat=True)
    bind(_both_ways("down", "up", lambda way: state.skip(10 * way)), "Skip ten seconds", repeat=True)
    bind({"home": partial(state.seek, 0), "end": lambda: state.seek(state.playback.frame_count or 0)}, "First, last")
    bind({"l": toggle_playback("loops")}, "Loop")
    bind({"d": toggle_playback("by_fields")}, "Field by field")

    bind(_both_ways("-", "+", zoom) | {"=": partial(zoom, 1)}, "Zoom", repeat=True)
    bind({"0": view.fit, "1": lambda: view.actual_size(window.pointer.position)}, "Fit, 1:1")
    window.describe("Wheel   Drag", "Zoom, pan")
    window.describe("Double click", "1:1 or fit")

    bind({"v": partial(state.cycle_view, 1), "V": partial(state.cycle_view, -1)}, "Each component alone")
    bind({"o": state.toggle_marks}, "Mark out of range")
    for key, setting in _SETTING_KEYS.items():
        sides = {key: partial(state.cycle_setting, setting, 0), key.upper(): partial(state.cycle_setting, setting, 1)}
        bind(sides, f"{setting.capitalize()} (Shift: right)")
    bind({"h": state.toggle_tone_mapping, "H": state.cycle_transfer}, "Tone mapping; SDR, PQ, HLG")
    bind({"x": state.toggle_split}, "Split, to compare")

    bind({"t": partial(cycle_format, 1), "T": partial(cycle_format, -1)}, "A raw file's format")
    bind(_both_ways("[", "]", change_width), "A raw file's width", repeat=True)
    bind(_both_ways("{", "}", change_stride), "A raw file's stride", repeat=True)

    bind({"w": partial(toggle_panel, "shows_scopes")}, "Scopes")
    bind({"p": partial(toggle_panel, "shows_settings")}, "Settings panel")
    bind({"tab": toggle("shows_panels")}, "Hide or show all panels")
    bind({"s": save}, "Save the frame as PNG")
