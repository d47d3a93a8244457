"""A flight over a plane, by four filters. The extension and `area` come from the GLSL library, on a plain texture."""

# ruff: noqa: RUF001  # the multiplication signs are meant

import math
from functools import partial
from typing import Any, NamedTuple

import moderngl
import numpy as np
from slimgui import imgui

from gpuext import gl
from gpuext.viewer import Painter, Rect, Window

from . import controls
from .canvas import Canvas, Detail
from .controls import AMBER, BLUE, GREY, WHITE, Choice, Clock, ColourMap, Floats
from .pictures import Picture, airfield
from .taps import MOST_TAPS, TapFinder, draw_taps

Uniforms = dict[str, Any]


class Panel(NamedTuple):
    title: str
    shader: str
    colour: int


TRILINEAR, EXTENSION, AREA, DRIVER = PANELS = (
    Panel("Trilinear", "gpuext/demos/driver.frag", AMBER),
    Panel("SGIX anisotropic", "gpuext/demos/extension.frag", BLUE),
    Panel("Area", "gpuext/demos/area.frag", 0xFF8CE878),
    Panel("The driver's", "gpuext/demos/driver.frag", WHITE),
)
MOST_LEVELS = 8  # the end of the colour map


def camera(rect: Rect, seconds: float, altitude: float) -> Uniforms:
    """What ground.glsl needs to take a panel's pixels to the ground. Lengths are in repeats of the texture."""
    sway = 0.35 * seconds
    x, y, heading, bank = (
        0.5 + 0.03 * math.sin(sway),
        0.02 - 0.06 * seconds,
        0.12 * math.cos(sway),
        -0.07 * math.sin(sway),
    )
    focal = 1.15 * rect.height

    def turned(angle: float) -> Floats:
        return np.array([[math.cos(angle), -math.sin(angle), 0], [math.sin(angle), math.cos(angle), 0], [0, 0, 1]])

    right_down_ahead = np.array([[1, 0, -rect.width / 2], [0, 1, -0.2 * rect.height], [0, 0, focal]]) / focal
    right_back_down = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]) @ turned(bank) @ right_down_ahead
    from_aircraft = np.array([[altitude, 0, x], [0, altitude, y % 1], [0, 0, 1]])
    to_ground = from_aircraft @ turned(heading) @ right_back_down
    # The ground ends where one pixel spans a whole repeat.
    return {"to_ground": tuple(to_ground.T.flat), "least_slope": math.sqrt(altitude / focal)}


def level_numbers(context: moderngl.Context, size: tuple[int, int]) -> moderngl.Texture:
    """A texture whose every level holds its own number, so that a lookup tells which levels a filter read."""
    texture = context.texture(size, 1)
    texture.build_mipmaps()
    for level in range(max(size).bit_length()):
        count = max(size[0] >> level, 1) * max(size[1] >> level, 1)
        texture.write(bytes([round(255 * min(level / MOST_LEVELS, 1))]) * count, level=level)
    return texture


class Demo:
    def __init__(self, window: Window, picture: Picture | None = None) -> None:
        """`picture` is RGB, and square."""
        self.window = window
        picture = airfield() if picture is None else picture
        self.ground = window.gl.texture(picture.shape[1::-1], 3, picture.tobytes())
        self.ground.build_mipmaps()
        self.levels = level_numbers(window.gl, self.ground.size)
        self.colour_map = ColourMap(window, "CET_L8", cyclic=False)
        self.painters = {shader: Painter(window, shader) for shader in {panel.shader for panel in PANELS}}
        self.canvases, self.detail = {panel: Canvas(window) for panel in PANELS}, Detail(window)
        self.tap_finder = TapFinder(window.gl)

        self.shows, self.clock = Choice("Picture", "Taps N", "Level λ"), Clock(window)
        self.anisotropy, self.limit = 16, window.ctx.get(gl.MAX_MIPMAP_ANISOTROPY_SGIX)
        self.altitude = 0.045
        self.alone: Panel | None = None
        self.probed, self.probe = EXTENSION, np.array([0.353, 0.335])
        """The panel whose taps are shown, and the place, as a fraction of its size."""
        window.bind({"v": self.shows.next}, "Picture, taps or level")
        steps = {"left": partial(self.scale_anisotropy, 0.5), "right": partial(self.scale_anisotropy, 2)}
        window.bind(steps, "Halve or double the maximum")
        window.bind({"up": partial(self.climb, 1), "down": partial(self.climb, -1)}, "Climb or descend", repeat=True)
        window.bind({str(n): partial(self.enlarge, panel) for n, panel in enumerate(PANELS, 1)}, "One panel, or all")
        window.describe("Double click", "One panel, or all")
        window.describe("Wheel", "Climb or descend")

    def scale_anisotropy(self, factor: float) -> None:
        self.anisotropy = min(max(round(self.anisotropy * factor), 1), self.limit)

    def climb(self, steps: float) -> None:
        self.altitude = min(max(self.altitude * 1.12**steps, 0.005), 0.5)

    def enlarge(self, panel: Panel) -> None:
        self.alone, self.probed = None if self.alone == panel else panel, panel

    def anisotropy_of(self, panel: Panel) -> int:
        limit = {TRILINEAR: 1, DRIVER: max(int(self.window.gl.max_anisotropy), 1)}.get(panel, self.limit)
        return min(self.anisotropy, limit)

    def layout(self) -> dict[Panel, Rect]:
        area = controls.stage(self.window)
        if self.alone:
            return {self.alone: area}
        return dict(zip(PANELS, controls.grid(area, 2, 2, round(4 * self.window.scale)), strict=True))

    def draw(self) -> None:
        self.clock.tick()
        self.follow_pointer()
        rects = self.layout()
        rect = rects[self.probed]
        view, pixel = camera(rect, self.clock.seconds, self.altitude), np.floor(self.probe * rect[2:]) + 0.5
        self.draw_sidebar(view, pixel)
        # What the panels show is settled by these. While they stay the same, nothing is shaded again.
        scene = (view, self.anisotropy, self.shows.value, rects)
        self.detail.follow(scene)
        for panel, rect in rects.items():
            self.draw_panel(panel, rect, view, scene)
            with controls.clipped(rect):
                controls.ring(self.window, tuple(pixel + rect[:2]), 6, panel.colour if panel == self.probed else GREY)
        if self.detail.share < 1:
            corner = np.subtract(self.window.size, 10 * self.window.scale)
            controls.tag(f"{self.detail.share:.0%} detail while it moves", tuple(corner), GREY, pivot=(1, 1))

    def follow_pointer(self) -> None:
        pointer = self.window.pointer
        self.climb(pointer.scroll)
        for panel, rect in self.layout().items():
            if pointer.position and rect.contains(pointer.position):
                self.probed, self.probe = panel, (np.floor(pointer.position) + 0.5 - rect[:2]) / rect[2:]
                if pointer.clicks == 2:
                    self.enlarge(panel)

    def draw_panel(self, panel: Panel, rect: Rect, view: Uniforms, scene: object) -> None:
        anisotropy, gap = self.anisotropy_of(panel), 10 * self.window.scale
        title = panel.title if panel == TRILINEAR else f"{panel.title}, up to {anisotropy}×"
        if panel == DRIVER and self.window.gl.max_anisotropy <= 1:
            title = "This driver has no anisotropic filter: trilinear"
        with controls.clipped(rect):
            controls.tag(title, (rect.x + gap, rect.y + gap), panel.colour)
            if panel == DRIVER and self.shows.value == "Taps N":
                middle = (rect.x + rect.width / 2, rect.y + rect.height / 2)
                controls.tag("A driver does not tell its taps", middle, GREY, pivot=(0.5, 0.5))
                return
        texture = self.levels if self.shows.value == "Level λ" else self.ground
        texture.anisotropy = anisotropy if panel == DRIVER else 1
        self.canvases[panel].paint(
            self.painters[panel.shader],
            rect,
            self.detail.share,
            scene,
            ground=texture,
            **view,
            anisotropy=anisotropy,
            shows=self.shows.names.index(self.shows.value),
            colour_map=self.colour_map.texture,
            most_taps=MOST_TAPS,
        )
        texture.anisotropy = 1

    def draw_sidebar(self, view: Uniforms, pixel: Floats) -> None:
        summary = "Toward the horizon a pixel covers a long, thin strip of ground. One tap blurs it; several do not."
        with controls.sidebar(self.window, "Anisotropic filtering", summary):
            imgui.separator_text("Flight")
            flags = imgui.SliderFlags.LOGARITHMIC | imgui.SliderFlags.ALWAYS_CLAMP
            self.anisotropy = imgui.slider_int("##most", self.anisotropy, 1, self.limit, "maximum %d×", flags)[1]
            self.clock.draw()
            imgui.separator_text("Show")
            self.shows.draw(self.window)
            if self.shows.value == "Taps N":
                self.draw_legend({str(n): math.log(n, MOST_TAPS) for n in (1, 2, 8, 32, MOST_TAPS)})
                controls.note("Lookups for each pixel. Area's are bilinear; the others' are trilinear.")
            elif self.shows.value == "Level λ":
                self.draw_legend({str(n): n / MOST_LEVELS for n in range(0, MOST_LEVELS + 1, 2)})
                controls.note("The mip level that is read. A lower one is sharper.")
            imgui.separator_text("Under the cursor")
            self.draw_probe(view, pixel)

    def draw_legend(self, ticks: dict[str, float]) -> None:
        left, width = imgui.get_cursor_pos_x(), imgui.get_content_region_avail()[0]
        imgui.image(self.colour_map.texture.glo, (width, 12 * self.window.scale))
        for text, place in ticks.items():
            if place:
                imgui.same_line(left + place * (width - imgui.calc_text_size(text)[0]))
            imgui.text(text)

    def draw_probe(self, view: Uniforms, pixel: Floats) -> None:
        panel = self.probed
        taps = self.tap_finder.find(
            self.ground,
            **view,
            pixel=tuple(pixel),
            anisotropy=self.anisotropy_of(panel),
            by_area=panel == AREA,
        )
        if taps is None:
            controls.note("That is the sky. Point at the ground.")
            return
        known = panel != DRIVER
        draw_taps(
            taps if known else taps._replace(offsets=taps.offsets[:0]), self.ground, panel.colour, self.window.scale
        )
        controls.reading("Filter", panel.title, panel.colour)
        controls.reading("Footprint", "{:.1f} × {:.1f} texels".format(*np.hypot(*taps.sides.T)))
        controls.reading("Taps N", str(len(taps.offsets)) if known else "not told")
        controls.reading("Level λ", f"{taps.level:.2f}" if known else "not told")
        controls.note("The outline is the pixel on the ground. Each disc is a tap, one texel of its level wide.")
