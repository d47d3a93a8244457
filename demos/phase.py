"""Linear against phase filtering of data that wraps: one `gpuext.Texture`, drawn with two values of its filter."""

# ruff: noqa: RUF001  # the multiplication signs are meant

import math

import numpy as np
from slimgui import imgui

from gpuext import gl
from gpuext.viewer import Painter, Rect, Window

from . import controls
from .controls import AMBER, BLUE, GREY, SHADE, WHITE, Choice, Clock, ColourMap, Floats, Point, View
from .fields import MODELS, Recording

FILTERS = {"Linear": gl.LINEAR, "Nearest": gl.NEAREST, "Phase": gl.PHASE_SGIX}
COLOUR_MAPS = {"Vortex": "CET_C3", "Fringes": "CET_C9", "File": "CET_C9"}
MISSING = 0.25  # marks no data in the green channel; under half a turn, so that the phase filter does not wrap it
SLICES_A_SECOND = 4


def tick(value: float) -> str:
    half_pis = {-2: "-π", -1: "-π/2", 1: "π/2", 2: "π", 3: "3π/2", 4: "2π"}
    return next((text for n, text in half_pis.items() if math.isclose(value, n * math.pi / 2)), f"{value:.5g}")


class Demo:
    def __init__(self, window: Window, recording: Recording | None = None) -> None:
        self.window, self.recording = window, recording
        self.texture = window.ctx.texture(gl.TEXTURE_2D)
        for axis in (gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T):
            self.texture.parameter(axis, gl.CLAMP_TO_EDGE)
        self.colour_maps = {scene: ColourMap(window, name, cyclic=True) for scene, name in COLOUR_MAPS.items()}
        self.painter = Painter(window, "gpuext/demos/phase.frag")

        self.scene = Choice(*(["File"] if recording else []), *MODELS)
        self.rival = Choice("Linear", "Nearest")
        self.clock = Clock(window)
        self.rows = 56
        self.split, self.drags_split = 0.5, False
        self.size = np.zeros(2, int)
        self.uploaded_slice: int | None = None
        self.view, self.fitted = View((0, 0), 1), True
        self.probe: Floats | None = None
        """Where values are read, in texture coordinates."""
        window.bind({"s": self.scene.next}, "Next scene")
        window.bind({"n": self.rival.next}, "Linear or nearest on the left")
        window.bind({"0": self.fit}, "Fit to the window")
        window.describe("Wheel", "Zoom about the cursor")
        window.describe("Drag", "Move the split, or pan")

    @property
    def file(self) -> Recording | None:
        """The recording, while it is the scene."""
        return self.recording if self.scene.value == "File" else None

    @property
    def period(self) -> tuple[float, float]:
        return (self.file or MODELS[self.scene.value]).period

    def slice_index(self, file: Recording) -> int:
        return int(self.clock.seconds * SLICES_A_SECOND + len(file.slices) // 2) % len(file.slices)

    def fit(self) -> None:
        self.fitted = True

    def draw(self) -> None:
        if not self.file or len(self.file.slices) > 1:
            self.clock.tick()
        rect = controls.stage(self.window)
        self.upload(rect)
        self.follow_pointer(rect)
        left = round(self.split * rect.width)
        self.draw_side(rect, rect._replace(width=left), self.rival.value)
        self.draw_side(rect, rect._replace(x=rect.x + left, width=rect.width - left), "Phase")
        self.draw_marks(rect, rect.x + left)
        self.draw_sidebar()

    def model_at(self, s: Floats, t: Floats) -> Floats:
        aspect = self.size[0] / self.size[1]
        return MODELS[self.scene.value].value((2 * s - 1) * aspect, 2 * t - 1, self.clock.seconds)

    def to_turns(self, values: Floats) -> Floats:
        low, high = self.period
        return (values - low) / (high - low) % 1

    def upload(self, rect: Rect) -> None:
        columns = min(math.ceil(self.rows * rect.width / rect.height), 8 * self.rows)
        size = np.array(self.file.slices.shape[:0:-1] if self.file else (columns, self.rows))
        if (size != self.size).any():
            self.size, self.fitted = size, True
        if self.file:
            if self.uploaded_slice == (index := self.slice_index(self.file)):
                return
            self.uploaded_slice, values = index, self.file.values(index)
        else:
            self.uploaded_slice = None
            values = self.model_at(*np.meshgrid(*((np.arange(side) + 0.5) / side for side in size)))
        texels = np.zeros((*values.shape, 3), np.float32)
        texels[..., 0], texels[..., 1] = self.to_turns(np.nan_to_num(values)), MISSING * np.isnan(values)
        self.texture.image(tuple(size), gl.RGB, gl.FLOAT, texels, internal_format=gl.RGBA32F)

    def use_filter(self, name: str) -> None:
        self.texture.parameter(gl.TEXTURE_MIN_FILTER, FILTERS[name])
        self.texture.parameter(gl.TEXTURE_MAG_FILTER, FILTERS[name])

    def draw_side(self, whole: Rect, side: Rect, filter: str) -> None:
        self.use_filter(filter)
        corner = self.view.corner(whole) + np.array([side.x - whole.x, 0]) / self.view.zoom
        self.painter.paint(
            side,
            field=self.texture,
            colour_map=self.colour_maps[self.scene.value].texture,
            corner=tuple(corner / self.size),
            pixel_size=tuple(1 / (self.view.zoom * self.size)),
        )

    def follow_pointer(self, rect: Rect) -> None:
        zooms = rect[2:] / self.size
        fitting = zooms.min() if self.file else zooms.max()  # a model can spare its edges
        if self.fitted:
            self.view = View(self.size / 2, fitting)
        pointer = self.window.pointer
        if pointer.position is None:
            return
        if pointer.clicks or not pointer.button:
            self.drags_split = abs(pointer.position[0] - rect.x - self.split * rect.width) < 16 * self.window.scale
        if self.drags_split:
            imgui.set_mouse_cursor(imgui.MouseCursor.RESIZE_EW)
            self.split = min(max(self.split + pointer.drag[0] / rect.width, 0), 1)
        elif any(pointer.drag):
            self.view.pan(pointer.drag, self.size)
            self.fitted = False
        if pointer.scroll:
            zoom = min(self.view.zoom * 1.25**pointer.scroll, max(fitting, 256))
            self.view.zoom_about(rect, pointer.position, zoom)
            self.fitted = zoom <= fitting
        if not pointer.button:
            self.probe = np.clip(self.view.to_image(rect, pointer.position) / self.size, 0, 1)

    def draw_marks(self, rect: Rect, x: int) -> None:
        scale, middle = self.window.scale, rect.height / 2
        with controls.clipped(rect) as layer:
            layer.add_rect_filled((x - 2 * scale, 0), (x + 2 * scale, rect.height), SHADE)
            layer.add_rect_filled((x - scale, 0), (x + scale, rect.height), WHITE)
            layer.add_circle_filled((x, middle), 15 * scale, SHADE)
            controls.ring(self.window, (x, middle), 15)
            for side in (-scale, scale):
                base = x + 3 * side
                layer.add_triangle_filled(
                    (base, middle - 5 * side), (x + 10 * side, middle), (base, middle + 5 * side), WHITE
                )
            controls.tag(self.rival.value.upper(), (x - 12 * scale, 12 * scale), AMBER, pivot=(1, 0))
            controls.tag("PHASE_SGIX", (x + 12 * scale, 12 * scale), BLUE)
            if self.probe is not None:
                controls.ring(self.window, self.view.to_window(rect, self.probe * self.size), 7)

    def read_probe(self) -> list[tuple[str, float, int]]:
        """Each value's name, its turns (NaN for no data) and its colour."""
        if self.probe is None:
            return []
        values = []
        for name, colour in ((self.rival.value, AMBER), ("Phase", BLUE)):
            self.use_filter(name)
            turns, missing, _, _ = self.texture.sample(self.probe)
            values.append((name, math.nan if missing else float(turns), colour))
        if not self.file:
            values.append(("True value", float(self.to_turns(self.model_at(*self.probe))), WHITE))
        return values

    def draw_sidebar(self) -> None:
        summary = (
            "Where a value wraps, linear filtering goes the long way round and draws a seam. "
            "The phase filter goes the short way."
        )
        with controls.sidebar(self.window, "Phase filtering", summary):
            imgui.separator_text("Data")
            self.scene.draw(self.window)
            if self.file:
                count = len(self.file.slices)
                controls.note(self.file.name + (f", slice {self.slice_index(self.file)} of {count}" * (count > 1)))
            else:
                controls.note(MODELS[self.scene.value].summary)
                label = f"{self.size[0]} × %d samples"
                self.rows = imgui.slider_int("##rows", self.rows, 16, 160, label, imgui.SliderFlags.ALWAYS_CLAMP)[1]
            if not self.file or len(self.file.slices) > 1:
                self.clock.draw()
            imgui.separator_text("Left of the split")
            self.rival.draw(self.window)
            imgui.separator_text("Under the cursor")
            values, (low, high) = self.read_probe(), self.period
            unit = "" if self.file else MODELS[self.scene.value].unit
            for name, turns, colour in values:
                value = "no data" if math.isnan(turns) else f"{low + turns * (high - low):+.2f} {unit}"
                controls.reading(name, value, colour)
            if not values:
                controls.note("Point at a seam to read its value.")
            self.draw_legend(values, unit)

    def draw_legend(self, values: list[tuple[str, float, int]], unit: str) -> None:
        """The colour map as a dial whose ends meet at the bottom, with a needle for each value."""
        layer, scale, (low, high) = imgui.get_window_draw_list(), self.window.scale, self.period
        width = imgui.get_content_region_avail()[0]
        centre = np.add(imgui.get_cursor_screen_pos(), (width / 2, 98 * scale))
        imgui.dummy((width, 196 * scale))

        def at(turns: float, radius: float) -> Point:
            angle = 2 * math.pi * turns
            return centre[0] - radius * scale * math.sin(angle), centre[1] + radius * scale * math.cos(angle)

        def label(text: str, middle: Point) -> None:
            across, down = imgui.calc_text_size(text)
            layer.add_text((round(middle[0] - across / 2), round(middle[1] - down / 2)), GREY, text)

        entries = self.colour_maps[self.scene.value].entries
        for index in range(0, len(entries), 2):
            colour = int.from_bytes(entries[index] + b"\xff", "little")
            start, end = (index - 1) / len(entries), (index + 3) / len(entries)
            layer.add_quad_filled(at(start, 54), at(start, 74), at(end, 74), at(end, 54), colour)
        for turns in (0.25, 0.5, 0.75):
            label(tick(low + turns * (high - low)), at(turns, 87 if turns == 0.5 else 100))
        label(f"{tick(low)} = {tick(high)} {unit}", at(0, 87))
        for (_, turns, colour), thickness in zip(values, (4, 4, 1.5), strict=False):
            if not math.isnan(turns):
                layer.add_line(at(turns, 0), at(turns, 50), colour, thickness * scale)
        layer.add_circle_filled(at(0, 0), 4 * scale, GREY)
